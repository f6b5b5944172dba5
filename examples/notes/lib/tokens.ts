// lib/tokens.ts
import { auth } from 'graphfold/auth';

export const tokens = auth({
  jwt: { secret: process.env.JWT_SECRET, algorithms: ['HS256'], requiredClaims: ['sub', 'exp'] },
});
