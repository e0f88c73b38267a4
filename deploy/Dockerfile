# Untested: no image has been built from this file. From the checkout: docker build -f deploy/Dockerfile -t simulario .
FROM python:3.13-slim
COPY . /source
RUN pip install --no-cache-dir /source && rm -r /source && useradd --uid 1000 --create-home simulario
USER 1000
ENV OPENBLAS_NUM_THREADS=1 MALLOC_ARENA_MAX=2
EXPOSE 8501
HEALTHCHECK CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8501/_stcore/health')"]
CMD ["simulario", "--classroom", "--no-browser", "--port", "8501"]
