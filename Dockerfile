FROM python:3.11-slim AS build
RUN pip install --no-cache-dir uv
ENV UV_PROJECT_ENVIRONMENT=/opt/sharchive UV_COMPILE_BYTECODE=1
WORKDIR /source
COPY pyproject.toml uv.lock README.md ./
RUN uv sync --frozen --no-dev --no-install-project
COPY sharchive sharchive
COPY app app
COPY templates templates
COPY migrations migrations
RUN uv sync --frozen --no-dev --no-editable

FROM python:3.11-slim
RUN useradd --system --uid 10001 sharchive && install -d -o sharchive /data
COPY --from=build /opt/sharchive /opt/sharchive
ENV PATH=/opt/sharchive/bin:$PATH SHARCHIVE_DATA_DIR=/data
USER sharchive
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=30s CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz', timeout=5)"]
ENTRYPOINT ["sharchive"]
CMD ["serve", "--host", "0.0.0.0"]
