# The context is a checkout, which is built here, or an installed package, which comes built.
FROM docker.io/library/node:24-alpine AS build
WORKDIR /build
COPY . .
RUN if [ -d packages ]; then npm ci --ignore-scripts && npm run build; fi \
 && npm install --omit=dev --ignore-scripts --no-audit --no-fund \
 && rm -rf node_modules/@hpce dist/types \
 && mkdir image \
 && mv LICENSE package.json dist node_modules image

FROM docker.io/library/node:24-alpine
COPY --from=build /build/image /opt/hpce
RUN ln -s /opt/hpce/dist/hpce.js /usr/local/bin/hpce
ENV NODE_ENV=production
USER 65532:65532
EXPOSE 4189 8189
ENTRYPOINT ["hpce"]
