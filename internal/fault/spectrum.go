package fault

// The equations that a SpectrumError can be about.
const (
	Lyapunov   = "Lyapunov"
	Sylvester  = "Sylvester"
	Riccati    = "Riccati"
	SquareRoot = "square root"
)

// SpectrumError reports a matrix equation whose eigenvalues rule its solution out.
type SpectrumError struct {
	Equation string
}

// As lets errors.As see a tqs.SpectrumError.
func (e *SpectrumError) As(target any) bool { return AsTwin(e, target) }

func (e *SpectrumError) Error() string {
	const unstable = "an eigenvalue has a positive real part, or one too near 0 to tell beside A's largest entries; " +
		"check the sign, since x' = A·x must decay, that every part of a network leaks and every oscillation is damped, and that no link is over 1e12 times as fast as the slowest decay"
	switch e.Equation {
	case Lyapunov:
		return "A is unstable: " + unstable
	case Sylvester:
		return "A or B is unstable: " + unstable
	case Riccati:
		return "the system cannot be stabilised, or only just: G does not reach an unstable mode of A, or an undamped mode is missed by G or by Q; " +
			"drive more nodes, add damping to A, or add to the diagonal of Q"
	default:
		return "the matrix has no real principal square root: an eigenvalue is negative, or too near the negative axis to tell, or it is 0 and defective; " +
			"check the sign, or add to the diagonal"
	}
}
