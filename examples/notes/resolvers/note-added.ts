// resolvers/note-added.ts
import { createPubSub } from 'graphfold';
import type { Context, Middleware, Note, Resolvers } from './_types.js';

const events = createPubSub<Record<string, Note>>();
const topicOf = ({ user }: Context) => `notes of ${user?.sub}`;

export const middleware: Middleware = {
  'Mutation.addNote': async (resolve, _root, _args, context) => {
    const note = (await resolve()) as Note;
    await events.publish(topicOf(context), note);
    return note;
  },
};

export default {
  Subscription: {
    noteAdded: {
      subscribe: (_root, _args, context) => events.subscribe(topicOf(context)),
      resolve: (note: Note) => note,
    },
  },
} satisfies Resolvers;
