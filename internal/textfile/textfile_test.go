package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func encoded(t *testing.T, order binary.ByteOrder, units any) []byte {
	data, err := binary.Append(nil, order, units)
	require.NoError(t, err)
	return data
}

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	const text = "model “Größe” # 5µs, 3 €\r\n"
	plain, marked := []rune(text), []rune("\ufeff"+text)
	for name, data := range map[string][]byte{
		"UTF-8":              []byte(text),
		"UTF-8, marked":      []byte(string(marked)),
		"UTF-16LE":           encoded(t, binary.LittleEndian, utf16.Encode(plain)),
		"UTF-16BE":           encoded(t, binary.BigEndian, utf16.Encode(plain)),
		"UTF-16LE, marked":   encoded(t, binary.LittleEndian, utf16.Encode(marked)),
		"UTF-16BE, marked":   encoded(t, binary.BigEndian, utf16.Encode(marked)),
		"UTF-32LE, marked":   encoded(t, binary.LittleEndian, marked),
		"UTF-32BE, marked":   encoded(t, binary.BigEndian, marked),
		"Windows-1252":       []byte("model \x93Gr\xf6\xdfe\x94 # 5\xb5s, 3 \x80\r\n"),
		"UTF-8 and 1252 mix": []byte("model “Gr\xf6ße” # 5\xb5s, 3 €\r\n"),
	} {
		got, err := Decode(data)
		require.NoError(t, err, name)
		assert.Equal(t, text, got, name)
		streamed, err := io.ReadAll(NewReader(iotest.OneByteReader(bytes.NewReader(data))))
		require.NoError(t, err, name)
		assert.Equal(t, text, string(streamed), name)
	}
}

func TestCharactersSurviveTheEdgesOfBuffers(t *testing.T) {
	text := strings.Repeat("a€", 50_000)
	got, err := io.ReadAll(NewReader(strings.NewReader(text + "\xe9")))
	require.NoError(t, err)
	assert.Equal(t, text+"é", string(got))
}

func TestRefusals(t *testing.T) {
	for data, cause := range map[string]string{
		"\x1f\x8b\x08":                    "gzip",
		"PK\x03\x04":                      "office document",
		`{\rtf1 model}`:                   "RTF",
		"\x7fELF\x02\x01\x00\x00\x00\x00": "zero bytes",
		strings.Repeat("a", MaxSize+1):    "limit of 8 MiB",
	} {
		_, err := ReadAll(strings.NewReader(data))
		assert.ErrorContains(t, err, cause)
	}
}

func TestReadErrorsNameThePath(t *testing.T) {
	folder := t.TempDir()
	_, err := Read(filepath.Join(folder, "absent"))
	assert.ErrorIs(t, err, fs.ErrNotExist)
	assert.ErrorContains(t, err, "absent")
	_, err = Read(folder)
	assert.ErrorContains(t, err, "cannot read "+folder)
}

func TestAnEarlyReadErrorIsNotLost(t *testing.T) {
	_, err := io.ReadAll(NewReader(iotest.TimeoutReader(strings.NewReader("abc"))))
	assert.True(t, errors.Is(err, iotest.ErrTimeout), err)
}
