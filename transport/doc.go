// Package transport connects the processes of a cluster: membership by gossip, and two-way streams of
// msgpack envelopes and raw numbers over gRPC. It knows no mathematics.
//
// Gossip and streams share one port, TCP and UDP, so a member has one address. A shared [Secret]
// encrypts the gossip and gives the streams mutual TLS.
package transport
