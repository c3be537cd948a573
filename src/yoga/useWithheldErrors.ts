import type { DocumentNode, GraphQLError, GraphQLSchema } from 'graphql';
import type { Plugin, YogaServer } from 'graphql-yoga';
import type { Untyped } from '../policy/Account.js';
import type { MaybePromise } from '../support/maybePromise.js';
import { type View, validationError } from './Views.js';

type Errors = readonly GraphQLError[];
type Reveal = (buildContext: () => MaybePromise<unknown>) => MaybePromise<Errors>;

const withheld = new WeakMap<object, Reveal>();

/** Stands in for errors, with nothing in it that tells hidden names from unknown ones. */
export function withhold(reveal: Reveal): GraphQLError {
  const error = validationError('The operation is not valid.');
  withheld.set(error, reveal);
  return error;
}

/**
 * Yoga validates before it builds the context, so before the caller is known, and against the whole
 * schema. Its errors would name what is hidden, so they are withheld, and once the request has
 * failed they are replaced by those of the caller's own view. This runs after Yoga's validation
 * cache, which therefore holds only results that are the same for everyone.
 */
export function useWithheldErrors(
  viewOf: (schema: GraphQLSchema, context: unknown) => Promise<View>,
): Plugin {
  let yoga: YogaServer<Untyped, Untyped>;
  return {
    onYogaInit(payload) {
      yoga = payload.yoga;
    },
    onValidate({ params }) {
      const schema: GraphQLSchema = params.schema;
      const document: DocumentNode = params.documentAST;
      return ({ result, setResult }) => {
        if (result.length === 0) return;
        const reveal: Reveal = async (buildContext) => {
          const errors = (await viewOf(schema, await buildContext())).validate(document);
          // What is left comes from other plugins' rules, about fields that the caller can see.
          return errors.length > 0 ? errors : (result as Errors);
        };
        setResult([withhold(reveal)]);
      };
    },
    async onExecutionResult({ result, setResult, context }) {
      const [error] = (result && 'errors' in result && result.errors) || [];
      const reveal = error && withheld.get(error);
      if (!reveal) return;
      setResult({ errors: await reveal(() => yoga.getEnveloped(context).contextFactory()) });
    },
  };
}
