# The image that players are built in. It holds tools, and nothing of any repository or of the portal.
ARG BASE_IMAGE=node:24
FROM ${BASE_IMAGE}

ARG NPM_REGISTRY
RUN for tool in yarn@1 pnpm@10 bower@1; do \
      command -v "${tool%@*}" || \
        npm install --global --ignore-scripts ${NPM_REGISTRY:+--registry "$NPM_REGISTRY"} "$tool" || \
        exit 1; \
    done \
    && mkdir /work && chown 1000:1000 /work

COPY build.sh environment /
