package text

import (
	"bytes"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/tqscluster/tqs-cluster/internal/fault"
)

const (
	byteOrderMark = "\ufeff"
	// sniffSize reaches past the mark of a tar archive, the deepest that is looked for.
	sniffSize = 512
)

// decode returns src as UTF-8. What the file marks wins over the named encoding.
// Unmarked text passes unchecked, since a stray byte matters only in a name.
func decode(src *Source, name string) (io.Reader, error) {
	named, err := lookUpEncoding(name)
	if err != nil {
		return nil, err
	}
	head, err := src.Peek(sniffSize)
	if err != nil {
		return nil, err
	}
	if what, cure := foreignFormat(head); what != "" {
		return nil, src.Errorf("it is %s; %s", what, cure)
	}
	if wide := wideEncoding(head); wide != nil {
		return wide.NewDecoder().Reader(src), nil
	}
	if named == nil || bytes.HasPrefix(head, []byte(byteOrderMark)) {
		return src, nil
	}
	return named.NewDecoder().Reader(src), nil
}

func lookUpEncoding(name string) (encoding.Encoding, error) {
	label := strings.ToLower(name)
	switch label {
	case "", "utf-8", "utf8":
		return nil, nil
	case "cp932":
		label = "shift_jis"
	case "cp936":
		label = "gbk"
	case "cp949":
		label = "euc-kr"
	case "cp950":
		label = "big5"
	}
	if enc, err := htmlindex.Get(label); err == nil && enc != encoding.Replacement {
		return enc, nil
	}
	if enc, err := ianaindex.IANA.Encoding(label); err == nil && enc != nil {
		return enc, nil
	}
	return nil, fault.Inputf("--encoding %s is not known; give a name such as windows-1252, windows-1251, gbk or shift_jis", Quote(name))
}

// wideEncoding knows UTF-32 by its mark, and UTF-16 by its mark or by the zero
// halves of two ASCII characters.
func wideEncoding(head []byte) encoding.Encoding {
	var b [4]byte
	full := copy(b[:], head) == len(b)
	switch {
	case full && (b == [4]byte{0xff, 0xfe, 0, 0} || b == [4]byte{0, 0, 0xfe, 0xff}):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case b[0] == 0xff && b[1] == 0xfe, full && b[0] != 0 && b[1] == 0 && b[2] != 0 && b[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case b[0] == 0xfe && b[1] == 0xff, full && b[0] == 0 && b[1] != 0 && b[2] == 0 && b[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// foreignFormat names the binary files that users are likely to try.
func foreignFormat(head []byte) (what, cure string) {
	const unpack, export = "unpack it first (only gzip is read directly)", "save the data as .npy or CSV"
	for _, f := range []struct {
		offset            int
		magic, what, cure string
	}{
		{0, "PK\x03\x04", "a zip archive, such as .xlsx or .npz", "save one sheet as CSV, or one array with numpy.save"},
		{0, "\xd0\xcf\x11\xe0", "an Excel workbook", "save one sheet as CSV"},
		{0, "\x93NUMPY", "a .npy array, not text", "give a CSV file here"},
		{0, "\x89HDF", "an HDF5 file", export},
		{0, "MATLAB 5.0 MAT", "a MATLAB file", export},
		{0, "MATLAB 7.3 MAT", "a MATLAB file", export},
		{0, "PAR1\x15", "a Parquet file", export},
		{4, "1AY&SY", "compressed with bzip2", unpack},
		{0, "\xfd7zXZ", "compressed with xz", unpack},
		{0, "\x28\xb5\x2f\xfd", "compressed with zstd", unpack},
		{0, "\x1f\x8b", "compressed twice", "run gunzip on it first"},
		{257, "ustar\x00", "a tar archive", unpack},
		{257, "ustar  \x00", "a tar archive", unpack},
	} {
		if len(head) > f.offset && bytes.HasPrefix(head[f.offset:], []byte(f.magic)) {
			return f.what, f.cure
		}
	}
	return "", ""
}
