// Package gp is Gaussian-process regression, in time linear in the number of observations and of predictions.
//
// The model is y = mean + f(x) + noise. A [tqs.Kernel] is the covariance of f, and its Nugget and Noise are the variance of the noise.
// [New] takes the data once. [Data.LogLikelihood] then judges any number of kernels, [Data.Fit] finds the likeliest,
// and [Data.Condition] gives a [Posterior], which predicts and draws.
//
// Each answer has an estimate of its error, and aims at six digits as those of package tqsio do: a covariance whose form
// spoils one is built again more finely, unless the options hold a [tqs.Tol], and the report gets a note or a warning.
//
// A covariance that is not positive definite gives an error that names the cure, and wraps a [tqs.IndefiniteError]
// or a [tqs.SingularError]. Bad arguments match [tqs.ErrInput].
package gp
