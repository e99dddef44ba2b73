import { BUILT_IN_DEVICES } from '#simcore/devices/targets';
import { settingsJsonSchema } from '../server/src/project/settings';
import { RULES } from '../server/src/rules/finding';

interface ObjectSchema {
  properties: Record<string, Record<string, unknown>>;
}

/** The settings schema, with the names that only later stages know added for completion. */
function completedSchema(): object {
  const settings = settingsJsonSchema() as ObjectSchema;
  const { target, rules } = settings.properties;
  target.examples = BUILT_IN_DEVICES.map(({ id }) => id);
  rules.properties = Object.fromEntries(
    Object.entries(RULES).map(([id, { summary }]) => [
      id,
      { ...(rules.additionalProperties as object), description: summary },
    ]),
  );
  return { ...settings, allowComments: true, allowTrailingCommas: true };
}

export const schema = completedSchema();
