import { GraphQLError } from 'graphql';
import { batch } from 'graphfold';
import { query, rowsFor, type ReviewRow } from './_database.js';
import { events } from './_events.js';
import type { Resolvers } from './_types.js';

function badInput(message: string): GraphQLError {
  return new GraphQLError(message, { extensions: { code: 'BAD_USER_INPUT' } });
}

export default {
  Book: {
    reviews: batch((books) =>
      rowsFor<ReviewRow>(
        'reviews',
        'bookId',
        books.map((book) => book.id),
      ),
    ),
  },
  Mutation: {
    async addReview(_root, { input }) {
      const { bookId, stars, text = null } = input;
      if (stars < 1 || stars > 5) throw badInput('A review has 1 to 5 stars.');
      const sql =
        'INSERT INTO reviews (bookId, stars, text) SELECT id, ?, ? FROM books WHERE id = ? RETURNING *';
      const [review] = query<ReviewRow>(sql, stars, text, bookId);
      if (!review) throw badInput(`There is no book ${bookId}.`);
      await events.publish('reviewAdded', review);
      return review;
    },
  },
  Subscription: {
    reviewAdded: {
      subscribe: (_root, { bookId }) =>
        events.subscribe('reviewAdded', { filter: (review) => !bookId || String(review.bookId) === bookId }),
      resolve: (review: ReviewRow) => review,
    },
  },
} satisfies Resolvers;
