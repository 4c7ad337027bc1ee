// Package test runs the Dockerfile and the Compose file as a user would, and breaks their containers.
// Its tests need Docker, and run only with the build tag docker.
package test
