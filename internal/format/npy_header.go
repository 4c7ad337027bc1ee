package format

import (
	"encoding/binary"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/text"
)

const (
	npyMagic = "\x93NUMPY"
	// maxNPYHeader is far above the 128 bytes that an array of numbers needs.
	maxNPYHeader = 1 << 20
	npyCure      = "save it again with numpy.save"
)

// The header is a Python dictionary. For an array of numbers its values are a
// string, a truth value and a flat tuple, so no nesting needs parsing.
var (
	npyEntry      = regexp.MustCompile(`^\s*u?['"](\w+)['"]\s*:\s*(u?'[^']*'|u?"[^"]*"|True|False|\([^()]*\))\s*(,|$)`)
	npyStructured = regexp.MustCompile(`['"]descr['"]\s*:\s*[\[({]`)
)

// npyHeader describes the data of a .npy file.
type npyHeader struct {
	npyType
	shape       []int
	rows, cols  int // the first dimension, and the product of the others
	columnMajor bool
	dataOffset  int64
}

// readNPYHeader reads exactly up to the data. Messages call the file name.
func readNPYHeader(r io.Reader, name string) (npyHeader, error) {
	read := func(n int) ([]byte, error) {
		b := make([]byte, n)
		_, err := io.ReadFull(r, b)
		if endedEarly(err) {
			err = fault.Inputf("%s: the file ends inside its .npy header; copy it again", name)
		}
		return b, err
	}
	lead, err := read(len(npyMagic) + 2)
	if err != nil {
		return npyHeader{}, err
	}
	major, minor := lead[len(npyMagic)], lead[len(npyMagic)+1]
	if string(lead[:len(npyMagic)]) != npyMagic || major < 1 || major > 3 || minor != 0 {
		return npyHeader{}, fault.Inputf("%s: it is not a .npy file of version 1, 2 or 3; %s", name, npyCure)
	}
	lengthBytes, err := read(2 * min(int(major), 2))
	if err != nil {
		return npyHeader{}, err
	}
	length := binary.LittleEndian.Uint32(append(lengthBytes, 0, 0))
	if length > maxNPYHeader {
		return npyHeader{}, fault.Inputf("%s: the .npy header claims to be %d bytes long, so it is damaged; %s", name, length, npyCure)
	}
	dictionary, err := read(int(length))
	if err != nil {
		return npyHeader{}, err
	}
	h, err := parseNPYDictionary(string(dictionary))
	if err != nil {
		return npyHeader{}, fault.Inputf("%s: %w", name, err)
	}
	h.dataOffset = int64(len(lead) + len(lengthBytes) + len(dictionary))
	return h, nil
}

func endedEarly(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

func parseNPYDictionary(dictionary string) (h npyHeader, err error) {
	if npyStructured.MatchString(dictionary) {
		return h, errors.New("it holds a structured array, with named fields; save one field, " +
			"or numpy.lib.recfunctions.structured_to_unstructured(a)")
	}
	dictionary = strings.TrimSpace(dictionary)
	damaged := errors.New("the .npy header " + text.Quote(dictionary) + " is damaged; " + npyCure)
	body, opens := strings.CutPrefix(dictionary, "{")
	body, closes := strings.CutSuffix(body, "}")
	values := map[string]string{}
	for range 3 {
		entry := npyEntry.FindStringSubmatch(body)
		if entry == nil {
			return h, damaged
		}
		values[entry[1]], body = entry[2], body[len(entry[0]):]
	}
	order := values["fortran_order"]
	shape, ok := parseNPYShape(values["shape"])
	if !opens || !closes || !ok || strings.TrimSpace(body) != "" || order != "True" && order != "False" || values["descr"] == "" {
		return h, damaged
	}
	if h.npyType, err = parseNPYType(strings.Trim(strings.TrimPrefix(values["descr"], "u"), `'"`)); err != nil {
		return h, err
	}
	h.shape, h.columnMajor, h.rows, h.cols = shape, order == "True", 1, 1
	for axis, n := range shape {
		switch {
		case axis == 0:
			h.rows = n
		case axis > 1 && float64(h.cols)*float64(n) > maxCount:
			return h, damaged
		default:
			h.cols *= n
		}
	}
	return h, nil
}

func parseNPYShape(tuple string) (shape []int, ok bool) {
	if !strings.HasPrefix(tuple, "(") {
		return nil, false
	}
	inside := strings.TrimSpace(tuple[1 : len(tuple)-1])
	if inside == "" {
		return nil, true
	}
	for field := range strings.SplitSeq(strings.TrimSuffix(inside, ","), ",") {
		// Python 2 ends a long integer with L.
		n, err := strconv.Atoi(strings.TrimSuffix(strings.TrimSpace(field), "L"))
		if err != nil || n < 0 {
			return nil, false
		}
		shape = append(shape, n)
	}
	return shape, true
}
