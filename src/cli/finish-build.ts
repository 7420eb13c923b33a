// The part of the build that tsc does not do.
import { chmodSync, writeFileSync } from 'node:fs';
import { modelJsonSchema } from '../model/schema.js';
import { beamJsonSchema } from '../optics/model/schema.js';
import { buildPage } from '../web/build.js';

const [{ $schema, title, ...equations }, { $schema: _, ...beam }] = [modelJsonSchema(), beamJsonSchema()];
const schema = { $schema, title, anyOf: [equations, beam] };
writeFileSync(new URL('../../model.schema.json', import.meta.url), `${JSON.stringify(schema, null, 2)}\n`);
chmodSync(new URL('./main.js', import.meta.url), 0o755);
await buildPage();
