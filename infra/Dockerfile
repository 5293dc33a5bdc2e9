FROM node:22.20.0-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
# The image holds what the npm package holds, with the locked versions of its dependencies. Packing also compiles.
RUN rm -f undertone-*.tgz && npm pack --loglevel=error && tar -xzf undertone-*.tgz && cp package-lock.json package/
RUN cd package && npm ci --omit=dev --ignore-scripts --no-audit --no-fund
# Elsewhere ONNX Runtime is installed at first use, which a read-only container cannot do. 0 leaves it out.
ARG TRANSFORMERS=1
RUN if [ "$TRANSFORMERS" != 0 ]; then cd package \
  && npm install --save-prod --omit=dev --ignore-scripts --no-audit --no-fund onnxruntime-node@1.31.1 \
  && rm -rf node_modules/onnxruntime-node/bin/*/darwin node_modules/onnxruntime-node/bin/*/win32; fi

FROM node:22.20.0-bookworm-slim
WORKDIR /app
COPY --from=build /source/package ./
ENV NODE_ENV=production
# The base image's `node` user, by number so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 4140 9464
ENTRYPOINT ["node", "bin/undertone.js"]
CMD ["--help"]
