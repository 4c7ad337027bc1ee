# docker compose up --build --detach
# docker compose run --rm --user "$(id -u):$(id -g)" coord solve A.mtx b.csv -o x.csv

x-member: &member
  image: ${TQS_IMAGE:-tqs-cluster}
  build:
    context: .
    args:
      GO_IMAGE: ${TQS_GO_IMAGE:-golang:1.26}
  environment:
    TQS_JOIN: worker:7946
    TQS_SECRET_FILE: /secret/secret
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  worker:
    <<: *member
    command: ["--create-secret=0640"]
    deploy:
      replicas: 3
    restart: unless-stopped
    volumes:
      - secret:/secret

  coord:
    <<: *member
    # The profile keeps it out of "up".
    profiles: [coord]
    entrypoint: [tqs-coord]
    command: [status]
    healthcheck:
      disable: true
    # The workers' group may read the secret, whoever --user is.
    group_add: ["65532"]
    working_dir: /files
    volumes:
      - secret:/secret:ro
      - ${PWD:-.}:/files

networks:
  default:
    internal: true

volumes:
  secret:
