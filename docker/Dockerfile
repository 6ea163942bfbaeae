# The kg command. Build it from the repository's root:
#   docker build --file docker/Dockerfile --tag kg .
FROM python:3.12-slim

RUN --mount=target=/source pip install --no-cache-dir /source \
    && useradd --create-home kg

USER kg
WORKDIR /data
ENTRYPOINT ["kg"]
CMD ["--help"]
