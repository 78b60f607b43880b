package edit

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	_ "pacss/internal/language" // fills the table
	"pacss/internal/table"
)

func TestSetArgument(t *testing.T) {
	for _, c := range []struct{ text, name, value, want string }{
		{"use cpu, (1) # c", "work", "2ms", "use cpu, 2ms # c"},
		{"use cpu, Servers = ((1)) else drop", "servers", "2", "use cpu, Servers = 2 else drop"},
		{"use cpu, servers=(\n1\n)", "servers", "2", "use cpu, servers=2"},
		{"use cpu, servers=2", "work", "1", "use cpu, 1, servers=2"},
		{"use", "work", "1", "use work=1"},
		{"use work=1", "facility", "cpu", "use cpu, work=1"},
		{"use cpu, 1", "servers", "2", "use cpu, 1, servers=2"},
		{"use cpu, 1, servers=2", "work", "", "use cpu, servers=2"},
		{"use cpu, 1", "facility", "", "use work=1"},
		{"use cpu, # c\n  1", "facility", "", "use work=1 # c\n  "},
		{"use cpu, # c\n  1, servers=2", "work", "", "use cpu, # c\n   servers=2"},
		{"dequeue a, b, batch=2", "queues", "c, d, e", "dequeue c, d, e, batch=2"},
		{"flow f, a=1, b=2 { }", "arguments", "name=3", "flow f, name=3 { }"},
	} {
		file, _ := parsed(c.text)
		entry := EntryOf(file.Statements[0].Word.Name)
		got, err := SetArgument(file, file.Statements[0], entry, c.name, c.value)
		require.NoError(t, err, c.text)
		assert.Equal(t, c.want, got, c.text)
		file, _ = parsed(got)
		assert.Equal(t, c.value, Values(file.Statements[0], entry)[c.name], c.text)
	}
}

func TestAValueCannotSmuggleInStatements(t *testing.T) {
	for _, value := range []string{"1; drop", "1 { }", "1 # c", "1\ndrop", "1 +"} {
		for _, entry := range []table.Entry{EntryOf("use"), EntryOf("dequeue")} {
			file, _ := parsed(entry.Word)
			_, err := SetArgument(file, file.Statements[0], entry, entry.Args[0].Name, value)
			assert.Error(t, err, value)
		}
	}
}

func TestDeclare(t *testing.T) {
	const text = "param a = 1,  b = 2 # knobs\n# The disks.\nfacility d[2] # slow\nexperiment duration=1\nrequire a\n"
	for typed, want := range map[string]string{
		"require a":             text,
		"require b # new":       text + "require b # new\n",
		"param b = 3":           "param a = 1,  b = 3 # knobs\n# The disks.\nfacility d[2] # slow\nexperiment duration=1\nrequire a\n",
		"FACILITY d, servers=2": "param a = 1,  b = 2 # knobs\n# The disks.\nFACILITY d, servers=2 # slow\nexperiment duration=1\nrequire a\n",
		"experiment; flow a":    "param b = 2 # knobs\n# The disks.\nfacility d[2] # slow\nexperiment\nrequire a\nflow a\n",
		"param b = 4, c = 5":    "param a = 1 # knobs\n# The disks.\nfacility d[2] # slow\nexperiment duration=1\nrequire a\nparam b = 4, c = 5\n",
	} {
		file, _ := parsed(text)
		got, err := Declare(file, typed)
		require.NoError(t, err, typed)
		assert.Equal(t, want, got, typed)
	}
}
