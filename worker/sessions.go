package worker

import (
	"context"
	"sync"

	"github.com/tqscluster/tqs-cluster/internal/core/sweep"
	"github.com/tqscluster/tqs-cluster/internal/job"
	"github.com/tqscluster/tqs-cluster/internal/wire"
)

// sessions holds what each connected coordinator has left on the worker.
type sessions struct {
	mu   sync.Mutex
	byID map[string]*session
}

type session struct {
	pool   *sweep.Pool
	values map[uint64]map[int]job.Value // by number, then by piece
}

func (s *sessions) open(id string, pool *sweep.Pool) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.byID[id] != nil {
		return false
	}
	if s.byID == nil {
		s.byID = map[string]*session{}
	}
	s.byID[id] = &session{pool, map[uint64]map[int]job.Value{}}
	return true
}

func (s *sessions) close(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.byID, id)
}

func (s *sessions) has(id string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.byID[id] != nil
}

// operands returns a piece's values from earlier jobs, and the threads to work on them with.
func (s *sessions) operands(id string, jobs []uint64, piece int) ([]job.Value, *sweep.Pool, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	session := s.byID[id]
	if session == nil {
		return nil, nil, wire.ErrNoSession
	}
	values := make([]job.Value, len(jobs))
	for i, j := range jobs {
		var found bool
		if values[i], found = session.values[j][piece]; !found {
			return nil, nil, job.ErrClosed
		}
	}
	return values, session.pool, nil
}

// keep stores a value, unless its call was given up: the release for that may have come already.
func (s *sessions) keep(call context.Context, id string, j uint64, piece int, value job.Value) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	session := s.byID[id]
	if session == nil {
		return wire.ErrNoSession
	}
	if err := call.Err(); err != nil {
		return err
	}
	if session.values[j] == nil {
		session.values[j] = map[int]job.Value{}
	}
	session.values[j][piece] = value
	return nil
}

func (s *sessions) release(id string, j uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if session := s.byID[id]; session != nil {
		delete(session.values, j)
	}
}

// held counts the pieces, and the numbers in those of matrices.
func (s *sessions) held() (count, stored int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, session := range s.byID {
		for _, pieces := range session.values {
			count += len(pieces)
			for _, value := range pieces {
				if value.Piece != nil {
					stored += value.Piece.Stored()
				}
			}
		}
	}
	return count, stored
}
