package npy

import (
	"encoding/binary"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/tqscluster/tqs-cluster/internal/fault"
	"github.com/tqscluster/tqs-cluster/internal/file/array"
	"github.com/tqscluster/tqs-cluster/internal/file/text"
)

const (
	// Magic opens every .npy file.
	Magic = "\x93NUMPY"
	// maxHeader is far above the 128 bytes that an array of numbers needs.
	maxHeader = 1 << 20
	cure      = "save it again with numpy.save"
)

// The header is a Python dictionary. For an array of numbers its values are a
// string, a truth value and a flat tuple, so no nesting needs parsing.
var (
	entryPattern      = regexp.MustCompile(`^\s*u?['"](\w+)['"]\s*:\s*(u?'[^']*'|u?"[^"]*"|True|False|\([^()]*\))\s*(,|$)`)
	structuredPattern = regexp.MustCompile(`['"]descr['"]\s*:\s*[\[({]`)
)

// Header describes the data of a .npy file.
type Header struct {
	dtype
	Shape       []int
	rows, cols  int // the first dimension, and the product of the others
	ColumnMajor bool
	dataOffset  int64
}

// ReadHeader reads exactly up to the data. Messages call the file name.
func ReadHeader(r io.Reader, name string) (Header, error) {
	read := func(n int) ([]byte, error) {
		b := make([]byte, n)
		_, err := io.ReadFull(r, b)
		if text.EndedEarly(err) {
			err = fault.Inputf("%s: the file ends inside its .npy header; copy it again", name)
		}
		return b, err
	}
	lead, err := read(len(Magic) + 2)
	if err != nil {
		return Header{}, err
	}
	major, minor := lead[len(Magic)], lead[len(Magic)+1]
	if string(lead[:len(Magic)]) != Magic || major < 1 || major > 3 || minor != 0 {
		return Header{}, fault.Inputf("%s: it is not a .npy file of version 1, 2 or 3; %s", name, cure)
	}
	lengthBytes, err := read(2 * min(int(major), 2))
	if err != nil {
		return Header{}, err
	}
	length := binary.LittleEndian.Uint32(append(lengthBytes, 0, 0))
	if length > maxHeader {
		return Header{}, fault.Inputf("%s: the .npy header claims to be %d bytes long, so it is damaged; %s", name, length, cure)
	}
	dictionary, err := read(int(length))
	if err != nil {
		return Header{}, err
	}
	h, err := parseDictionary(string(dictionary))
	if err != nil {
		return Header{}, fault.Inputf("%s: %w", name, err)
	}
	h.dataOffset = int64(len(lead) + len(lengthBytes) + len(dictionary))
	return h, nil
}

func parseDictionary(dictionary string) (h Header, err error) {
	if structuredPattern.MatchString(dictionary) {
		return h, errors.New("it holds a structured array, with named fields; save one field, " +
			"or numpy.lib.recfunctions.structured_to_unstructured(a)")
	}
	dictionary = strings.TrimSpace(dictionary)
	damaged := errors.New("the .npy header " + text.Quote(dictionary) + " is damaged; " + cure)
	body, opens := strings.CutPrefix(dictionary, "{")
	body, closes := strings.CutSuffix(body, "}")
	values := map[string]string{}
	for range 3 {
		entry := entryPattern.FindStringSubmatch(body)
		if entry == nil {
			return h, damaged
		}
		values[entry[1]], body = entry[2], body[len(entry[0]):]
	}
	order := values["fortran_order"]
	shape, ok := parseShape(values["shape"])
	if !opens || !closes || !ok || strings.TrimSpace(body) != "" || order != "True" && order != "False" || values["descr"] == "" {
		return h, damaged
	}
	if h.dtype, err = parseType(strings.Trim(strings.TrimPrefix(values["descr"], "u"), `'"`)); err != nil {
		return h, err
	}
	h.Shape, h.ColumnMajor, h.rows, h.cols = shape, order == "True", 1, 1
	for axis, n := range shape {
		switch {
		case axis == 0:
			h.rows = n
		case axis > 1 && float64(h.cols)*float64(n) > array.MaxCount:
			return h, damaged
		default:
			h.cols *= n
		}
	}
	return h, nil
}

func parseShape(tuple string) (shape []int, ok bool) {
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
