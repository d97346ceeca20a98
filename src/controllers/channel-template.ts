import { ChannelTemplate } from '../api/kinds/channel-template.ts';
import { defineCheck } from './check.ts';

export const checkChannelTemplate = defineCheck(ChannelTemplate, () => []);
