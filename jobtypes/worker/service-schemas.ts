import { Type, type TString } from '@sinclair/typebox';
import { filledText } from '../../workload/definitions/field-schemas.ts';
import { WORKSTATION_PATTERN, WORKSTATION_RULE } from '../../workload/names.ts';

export function secretName(description: string): TString {
  return Type.String({ pattern: WORKSTATION_PATTERN, title: `the name of a secret: ${WORKSTATION_RULE}`, description });
}

export function filePath(description: string): TString {
  return filledText(4096, description);
}

export const TLS_FILES = {
  ca: Type.Optional(filePath("A PEM file of the certificates to trust, in place of Node's own")),
  cert: Type.Optional(filePath('A PEM file with a client certificate')),
  key: Type.Optional(filePath('A PEM file with the key of that certificate')),
};
