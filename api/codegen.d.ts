import { GraphQLSchema } from "graphql";
type ScalarConfig =
  | string
  | {
      input: string;
      output?: string;
    };
interface FieldgateCodegenConfig {
  config?: string | string[];
  permissions?: string[];
  groups?: boolean | string[];
  mutationNamespaces?: string[];
  standardDirectives?: "enforce" | "ignore";
  mappers?: Record<string, string>;
  scalars?: Record<string, ScalarConfig>;
}
declare function plugin(
  schema: GraphQLSchema,
  _documents: unknown,
  options?: FieldgateCodegenConfig,
): Promise<{
  prepend: string[];
  content: string;
}>;
export { plugin };
export type { FieldgateCodegenConfig };
