import { optional } from './flag.ts';

function token(text: string): string {
  if (!/^[!-~]{16,}$/.test(text.trim()))
    throw new RangeError('must be at least 16 ASCII characters without spaces; try `openssl rand -hex 16`');
  return text.trim();
}

export const apiFlags = {
  apiToken: optional('token', 'with -f, the token for the API and dashboard; without one they need loopback', token),
};
