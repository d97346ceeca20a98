FROM node:24-bookworm-slim AS build
WORKDIR /src
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit
COPY tsconfig.json tsconfig.build.json ./
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit
# These become the command's name on the PATH and the folder of the database.
RUN mkdir -p out/bin out/state && chmod +x dist/cli/main.js && ln -s ../../../app/dist/cli/main.js out/bin/belfry

FROM node:24-bookworm-slim
WORKDIR /app
COPY --from=build /src/package.json ./
COPY --from=build /src/node_modules node_modules
COPY --from=build /src/dist dist
COPY --from=build /src/out/bin /usr/local/bin
COPY --from=build --chown=1000:1000 /src/out/state /var/lib/belfry
# Numeric, so that Kubernetes can tell that it is not root. Nothing outside the state folder is ever written.
USER 1000:1000
ENV NODE_ENV=production BELFRY_STATE=/var/lib/belfry BELFRY_LISTEN=:8080
EXPOSE 8080
ENTRYPOINT ["belfry"]
CMD ["run"]
