import {
  ChannelTemplate,
  type ChannelTemplateSpec,
  type ChannelTemplateStatus,
} from '../api/kinds/channel-template.ts';
import { measure, templateProblems } from '../autocreate/template.ts';
import { InvalidSpecError } from '../base/errors.ts';
import { plural } from '../base/text.ts';
import type { Controller } from '../runtime/controller.ts';
import { defineCheck } from './check.ts';

export const checkChannelTemplate = defineCheck(ChannelTemplate, ({ spec }) => templateProblems(spec));

export const channelTemplateController: Controller<ChannelTemplateSpec, ChannelTemplateStatus> = {
  kind: ChannelTemplate,
  reconcile({ spec }) {
    const problems = templateProblems(spec);
    const status = measure(spec);
    return Promise.resolve({
      status,
      message: `${plural(status.channels, 'channel')} and ${plural(status.threads, 'thread')} per item`,
      failure: problems.length > 0 ? new InvalidSpecError(problems) : undefined,
    });
  },
};
