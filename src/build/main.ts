// The part of the build that tsc does not do.
import { writeFileSync } from 'node:fs';
import { modelJsonSchema } from '../model/schema.js';
import { beamJsonSchema } from '../optics/model/schema.js';
import { buildCommand } from './command.js';
import { buildPage } from './page.js';

const [{ $schema, title, ...equations }, { $schema: _, ...beam }] = [modelJsonSchema(), beamJsonSchema()];
const schema = { $schema, title, anyOf: [equations, beam] };
writeFileSync(new URL('../../model.schema.json', import.meta.url), `${JSON.stringify(schema, null, 2)}\n`);
await Promise.all([buildCommand(), buildPage()]);
