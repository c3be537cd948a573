import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

/** What the compiler, set up as for this repository, says of the TypeScript files in these folders. */
export function typeErrors(...folders) {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd());
  const files = folders.flatMap((root) =>
    readdirSync(root)
      .filter((name) => name.endsWith('.ts'))
      .map((name) => join(root, name)),
  );
  const program = ts.createProgram(files, options);
  return files
    .flatMap((file) => ts.getPreEmitDiagnostics(program, program.getSourceFile(file)))
    .map(({ file, start, messageText }) => {
      const line = file && file.getLineAndCharacterOfPosition(start).line + 1;
      return `${file?.fileName}:${line} ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
    });
}
