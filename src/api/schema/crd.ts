import { z } from 'zod';
import { GROUP, type Kind, type PrinterColumn } from '../resource.ts';
import { jsonSchemaOf, structural, type JsonSchema } from './openapi.ts';

const condition = z.object({
  type: z.string().max(316).describe('Ready, Reconciling, Stalled, or a finding of this kind.'),
  status: z.enum(['True', 'False', 'Unknown']).describe('Whether the condition holds.'),
  reason: z.string().max(1024).describe('The cause, as one CamelCase word.'),
  message: z.string().max(32_768).describe('The cause, for people.'),
  observedGeneration: z.int().optional().describe('The generation that the condition describes.'),
  lastTransitionTime: z.string().max(40).describe('When the status last flipped.'),
});

const commonStatus = z.object({
  observedGeneration: z.int().optional().describe('The last generation that succeeded or stalled.'),
  lastHandledReconcileAt: z
    .string()
    .optional()
    .describe('The last handled value of the belfry.dev/reconcile annotation.'),
  conditions: z
    .array(condition)
    .max(16)
    .meta({ 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': ['type'] })
    .optional()
    .describe('The state of the object, in the kstatus convention.'),
});

export function columnsOf(kind: Kind): PrinterColumn[] {
  return [
    { name: 'Ready', type: 'string', jsonPath: '.status.conditions[?(@.type=="Ready")].status' },
    ...kind.columns,
    { name: 'Status', type: 'string', jsonPath: '.status.conditions[?(@.type=="Ready")].message' },
    { name: 'Age', type: 'date', jsonPath: '.metadata.creationTimestamp' },
  ];
}

export function statusSchemaOf(kind: Kind): JsonSchema {
  return {
    type: 'object',
    description: 'What the operator last observed.',
    // Without this, kstatus takes an object that nobody has looked at for a healthy one.
    default: { observedGeneration: -1 },
    properties: { ...jsonSchemaOf(commonStatus).properties, ...jsonSchemaOf(kind.status).properties },
  };
}

export function specSchemaOf(kind: Kind): JsonSchema {
  return { description: `The desired state of the ${kind.kind}.`, ...jsonSchemaOf(kind.spec) };
}

export function crdOf(kind: Kind): object {
  const openAPIV3Schema = {
    type: 'object',
    description: kind.description,
    required: ['spec'],
    properties: {
      apiVersion: { type: 'string', description: 'The group and version of this object.' },
      kind: { type: 'string', description: 'The kind of this object.' },
      metadata: { type: 'object' },
      spec: structural(specSchemaOf(kind)),
      status: structural(statusSchemaOf(kind)),
    },
  };
  return {
    apiVersion: 'apiextensions.k8s.io/v1',
    kind: 'CustomResourceDefinition',
    metadata: { name: `${kind.plural}.${GROUP}` },
    spec: {
      group: GROUP,
      scope: 'Namespaced',
      names: {
        kind: kind.kind,
        listKind: `${kind.kind}List`,
        plural: kind.plural,
        singular: kind.kind.toLowerCase(),
        shortNames: kind.shortNames,
        categories: ['belfry'],
      },
      versions: [
        {
          name: kind.apiVersion.slice(GROUP.length + 1),
          served: true,
          storage: true,
          subresources: { status: {} },
          additionalPrinterColumns: columnsOf(kind),
          schema: { openAPIV3Schema },
        },
      ],
    },
  };
}
