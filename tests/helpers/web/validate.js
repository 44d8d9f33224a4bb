// Prints, as JSON, the errors and warnings that Khronos' validator finds in a glTF file.
import { readFileSync } from "node:fs";
import validator from "gltf-validator";

const WARNING = 1;
const report = await validator.validateBytes(new Uint8Array(readFileSync(process.argv[2])));
console.log(JSON.stringify(report.issues.messages.filter(({ severity }) => severity <= WARNING)));
