package cli

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/transport"
)

// SecretFileUsage is the help of --secret-file.
const SecretFileUsage = "`FILE` that holds the cluster's shared secret; TQS_SECRET may hold it instead"

// maxSecretFile catches the wrong file, and a device that never ends.
const maxSecretFile = 4 << 10

// Secret returns the secret in the named file, or else that in TQS_SECRET, or else nil. Space around it does not count.
func Secret(file string) (*transport.Secret, error) {
	source, text := "TQS_SECRET", os.Getenv("TQS_SECRET")
	if file != "" {
		var err error
		if text, err = readSecretFile(file); err != nil {
			return nil, fault.Inputf("cannot read the secret: %w", err)
		}
		source = file
	} else if text == "" {
		return nil, nil
	}
	secret, err := transport.NewSecret(strings.TrimSpace(text))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source, err)
	}
	return secret, nil
}

func readSecretFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close() //nolint:errcheck // only read
	text, err := io.ReadAll(io.LimitReader(file, maxSecretFile+1))
	if len(text) > maxSecretFile {
		return "", fmt.Errorf("%s has more than %d bytes; give a file that holds only the secret", path, maxSecretFile)
	}
	return string(text), err
}
