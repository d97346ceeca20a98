import { Receiver } from '../api/kinds/receiver.ts';
import { defineCheck } from './check.ts';

export const checkReceiver = defineCheck(Receiver, () => []);
