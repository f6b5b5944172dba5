# Dockerfile
FROM node:24-slim
ENV NODE_ENV=production DATABASE_URL=file:/data/notes.db
WORKDIR /app
COPY package.json package-lock.json graphfold-*.tgz ./
RUN npm ci --omit=dev
COPY . .
RUN mkdir /data && chown node /data
VOLUME /data
USER node
EXPOSE 4000
CMD ["sh", "-c", "node --import graphfold/register create-tables.ts && exec node_modules/.bin/graphfold serve --host 0.0.0.0"]
