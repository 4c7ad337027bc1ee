//go:build install && linux

package test

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// environment returns a shell in a fresh virtual environment, which sees the system's NumPy and SciPy but no package index.
// Its PATH holds that environment alone, so it has no Go.
func environment(t *testing.T, folder string) (user shell, path string) {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import ensurepip, build.env, wheel, pytest, numpy, scipy").Run() == nil {
			root := t.TempDir()
			shell{t, root, nil}.run(python + " -m venv --system-site-packages .")
			path = filepath.Join(root, "bin")
			return shell{t, folder, []string{"PATH=" + path, "PYTHONPATH=", "PIP_NO_INDEX=1", "PIP_NO_CACHE_DIR=1", "PIP_DISABLE_PIP_VERSION_CHECK=1"}}, path
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatal("Python lacks the packages that .ci/run installs")
	}
	t.Skip("Python lacks the packages that .ci/run installs")
	return shell{}, ""
}

// useWheel installs the wheel in outside/dist, and runs the package's tests on it.
func useWheel(t *testing.T, outside string) {
	user, _ := environment(t, outside)
	printed := user.run(`python -m wheel unpack dist/*.whl --dest unpacked # checks RECORD
		` + needing(t, "a release and pip")[0] + `
		pip show tqs-cluster
		tqs-coord --version
		tqs-worker --version`)
	wantAll(t, printed, "Version: 1.0.0", "tqs-coord version v1.0.0", "tqs-worker version v1.0.0")
	checkout := must(filepath.Abs(".."))
	must(0, os.CopyFS(filepath.Join(outside, "tests"), os.DirFS(filepath.Join(checkout, "python/tests"))))
	t.Log(user.with(t, "TQS_DOCS="+filepath.Join(checkout, "docs")).run("python -m pytest -q -rs tests"))
}

// TestPipInstall builds the package from a copy of the checkout, which must stay as it was.
func TestPipInstall(t *testing.T) {
	noGo, path := environment(t, copySources(t))
	user := noGo.with(t, "PATH="+path+":"+os.Getenv("PATH"), "PYTHONDONTWRITEBYTECODE=")
	before := user.run("find . | sort")
	wantAll(t, noGo.run("! pip install ./python 2>&1"), "building needs Go")
	wantAll(t, user.run("! pip install --editable ./python 2>&1"), "Run pip install ./python")
	wantAll(t, user.run("! python -m build --no-isolation --sdist python --outdir "+t.TempDir()+" 2>&1"), "no source distribution")
	printed := user.run(needing(t, "pip")[0] + `python -c 'import tqs; print(tqs.__file__)'`)
	wantAll(t, printed, "Successfully installed tqs-cluster", "tqs-worker version", filepath.Dir(path))
	if after := user.run("find . | sort"); after != before {
		t.Errorf("the build changed the checkout to:\n%s", after)
	}
}
