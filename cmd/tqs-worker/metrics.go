package main

import (
	"net"
	"net/http"
	"net/http/pprof"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/version"
	"github.com/tqscluster/tqs-cluster/transport"
	"github.com/tqscluster/tqs-cluster/worker"
)

// listenForMetrics needs --insecure beyond loopback even with a secret, which guards only the cluster's port.
func listenForMetrics(address string, insecure bool) (net.Listener, error) {
	if err := transport.CheckAddress(address); err != nil {
		return nil, err
	}
	at, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fault.Inputf("cannot serve metrics on %s: %w", address, err)
	}
	if !at.IP.IsLoopback() && !insecure {
		return nil, fault.Inputf("--metrics %s would let other machines profile this worker with no authentication; "+
			"use loopback, or allow it on a trusted network with --insecure", address)
	}
	return net.ListenTCP("tcp", at)
}

// metricsServer serves Prometheus metrics and pprof.
func metricsServer(w *worker.Worker) *http.Server {
	registry := prometheus.NewRegistry()
	registry.MustRegister(workerCollector(w), collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	routes.HandleFunc("/debug/pprof/", pprof.Index)
	routes.HandleFunc("/debug/pprof/profile", pprof.Profile)
	routes.HandleFunc("/debug/pprof/symbol", pprof.Symbol)
	routes.HandleFunc("/debug/pprof/trace", pprof.Trace)
	return &http.Server{Handler: routes, ReadHeaderTimeout: 10 * time.Second}
}

func workerCollector(w *worker.Worker) prometheus.CollectorFunc {
	const gauge, counter = prometheus.GaugeValue, prometheus.CounterValue
	return func(out chan<- prometheus.Metric) {
		emit := func(kind prometheus.ValueType, name, help string, value float64, labels prometheus.Labels) {
			out <- prometheus.MustNewConstMetric(prometheus.NewDesc("tqs_worker_"+name, help, nil, labels), kind, value)
		}
		m := w.Metrics()
		emit(gauge, "info", "The worker's version.", 1, prometheus.Labels{"version": version.String()})
		emit(gauge, "threads", "Cores for all jobs together.", float64(m.Threads), nil)
		emit(gauge, "members", "Workers known by gossip, this one included.", float64(m.Members), nil)
		emit(gauge, "pieces", "Pieces of matrices and factors held.", float64(m.Pieces), nil)
		emit(gauge, "calls_running", "Calls under way; a call is one piece's part of a job.", float64(m.Running), nil)
		emit(counter, "calls_total", "Calls ended.", float64(m.Calls), nil)
		emit(counter, "calls_failed_total", "Calls that failed or were cancelled.", float64(m.Failed), nil)
		emit(counter, "call_seconds_total", "Duration of the ended calls.", m.CallTime.Seconds(), nil)
		emit(counter, "cut_bytes_total", "Bytes between this worker's pieces and those above them.", float64(m.CutBytes), nil)
	}
}
