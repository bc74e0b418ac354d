# From the repository's root: docker build -f deploy/Dockerfile -t treecast .

FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY tsconfig.json ./
COPY scripts/build.js scripts/bundle.js scripts/
COPY services services
COPY shared shared
RUN node scripts/build.js

FROM node:24-bookworm-slim AS dependencies
WORKDIR /app
COPY package.json package-lock.json ./
# No install scripts are needed: the native modules come prebuilt. Nothing reads source maps or types at run time.
RUN npm ci --omit=dev --ignore-scripts \
  && find node_modules -type f \( -name '*.map' -o -name '*.d.ts' -o -name '*.d.mts' -o -name '*.d.cts' \) -delete

# The same Debian that Node was built for, without npm, Yarn or the headers.
FROM debian:bookworm-slim
COPY --from=build /usr/local/bin/node /usr/local/bin/
COPY --from=dependencies /app/node_modules /app/node_modules
COPY package.json LICENSE /app/
COPY --from=build /app/dist /app/dist
RUN ln -s /app/dist/services/cli/main.js /usr/local/bin/treecast \
  && install -d -o 10001 -g 10001 /data
# A number, so that Kubernetes can tell that it is not root.
USER 10001:10001
WORKDIR /data
ENV NODE_ENV=production TREECAST_HOST=0.0.0.0 TREECAST_PORT=8080
EXPOSE 8080
# No shell in between, so that SIGTERM reaches Node.
ENTRYPOINT ["treecast"]
CMD ["--help"]
