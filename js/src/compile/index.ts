import type { Compiler } from "../options.js";
import { compileReading } from "./reading.js";
import { compileWriting } from "./writing.js";

/** Pass this as the option `compiler`. It calls `new Function`, which a strict content security policy forbids. */
export const compiler: Compiler = { reading: compileReading, writing: compileWriting };
