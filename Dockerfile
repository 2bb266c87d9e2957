# The portal, for `serve` and `worker` alike. Players are built in another image: ember_build/Dockerfile.
ARG BASE_IMAGE=node:24-slim
FROM ${BASE_IMAGE}

RUN apt-get update \
    && apt-get install -y --no-install-recommends ca-certificates git \
    && rm -rf /var/lib/apt/lists/*

WORKDIR /app
COPY . .
RUN npm ci --include=dev --no-audit --no-fund \
    && npm cache clean --force \
    && chmod -R a+rX build \
    && ln -s /app/bin/studyhall.js /usr/local/bin/studyhall \
    && install -d -o 1000 -g 1000 -m 700 /data

ENV NODE_ENV=production DATA_DIR=/data HOST=0.0.0.0
USER 1000:1000
VOLUME /data
EXPOSE 3333
ENTRYPOINT ["studyhall"]
CMD ["serve"]
