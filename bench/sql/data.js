// The same rows on every run and in both databases: each value is a hash of the row's number.
export const AUTHORS = 3000;
export const BOOKS = 30_000;
export const GENRES = 20;
export const EVENTS = 1_000_000;
const REVIEWS = 300_000;

const numbers = (count) =>
  `(with recursive up(n) as (select cast(1 as bigint) union all select n + 1 from up where n < ${count}) select n from up) up`;
const below = (bound, seed) =>
  `((n * n % 1000003 + n * ${seed}) * 48271 % 2147483647 * 16807 % 2147483647 % ${bound})`;

export const LIBRARY = `
  create table author (author_id int primary key, name text not null, country text);
  create table book (
    book_id int primary key, author_id int not null references author, title text not null,
    genre text not null, pages int not null, price numeric(6, 2) not null, published date not null
  );
  create table review (
    review_id int primary key, book_id int not null references book, stars int not null, body text,
    written timestamptz not null
  );
  insert into author select n, 'Author ' || ${below(1e6, 1)}, 'Country ' || nullif(${below(40, 2)}, 0) from ${numbers(AUTHORS)};
  insert into book
    select n, 1 + ${below(AUTHORS, 3)}, md5(n::text), 'Genre ' || ${below(GENRES, 4)}, 50 + ${below(900, 5)},
      ${below(9000, 6)} / 100.0, date '1990-01-01' + ${below(12_000, 7)}::int
    from ${numbers(BOOKS)};
  insert into review
    select n, 1 + ${below(BOOKS, 8)}, 1 + ${below(5, 9)}, repeat(md5(n::text), 2),
      to_timestamp(1.6e9 + ${below(1e8, 10)})
    from ${numbers(REVIEWS)};
  create index on book (author_id);
  create index on book (genre, title);
  create index on review (book_id)`;

/** A tenth of the scores are null, and there are five states. */
export const LOG = `
  create table event (id integer primary key, amount int not null, score int, state int not null, note text not null);
  insert into event
    select n, ${below(1e9, 1)}, case when ${below(10, 2)} > 0 then ${below(1e9, 3)} end, ${below(5, 4)}, 'Event ' || n
    from ${numbers(EVENTS)};
  create index by_amount on event (amount);
  create index by_score on event (score, id);
  create index by_state on event (state, id)`;
