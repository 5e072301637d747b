web: env PYTHONPATH=. gunicorn dashboard.app:server --config python:dashboard.hosting.gunicorn --bind 0.0.0.0:$PORT --workers ${WEB_CONCURRENCY:-2}
worker: env PYTHONPATH=. celery --app dashboard.jobs.worker worker --concurrency ${MORTALITY_LAB_JOBS:-2} --loglevel INFO
