// Package test uses the project from outside, as a user would: it runs the manual's examples.
// With the build tag install it also installs the module, a release and the Python package, and with the
// tag docker it runs the Dockerfile and the Compose file, and breaks their containers.
package test
