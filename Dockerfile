# One image with both programs, static and with nothing else in it.
ARG GO_IMAGE=golang:1.26

FROM ${GO_IMAGE} AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags=-s -o /image/bin/ ./cmd/... \
 && go clean -cache \
 && mkdir -m 1777 /image/tmp \
 && mkdir /empty

FROM scratch
COPY --from=build /image/ /
# A new volume takes its owner from this folder, so the first worker can write the secret.
COPY --from=build --chown=65532:65532 /empty /secret
USER 65532:65532
ENV PATH=/bin TQS_LISTEN=:7946
EXPOSE 7946/tcp 7946/udp
HEALTHCHECK --interval=5s --timeout=6s CMD ["tqs-worker", "--check"]
ENTRYPOINT ["tqs-worker"]
