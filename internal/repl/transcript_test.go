package repl

import (
	"flag"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"pacss/internal/manual"
)

var update = flag.Bool("update", false, "write what the prompt prints into testdata and docs/prompt.md")

// typist plays the user of a transcript: it answers each prompt with the rest of the next line that has one.
type typist struct {
	lines  []string
	screen *strings.Builder
}

// typed matches a prompt and its answer. In a new transcript "> answer" will do, for -update to complete.
var typed = regexp.MustCompile(`(?m)^(?:pacss|  \.\.\.|  +[a-z]+(?: to .*?)?(?: \[.*?\])?|)>(?: (.*))?$`)

func (u *typist) read(prompt string) (string, error) {
	if len(u.lines) == 0 {
		return "", io.EOF
	}
	line := u.lines[0]
	u.lines = u.lines[1:]
	u.screen.WriteString(strings.TrimRight(prompt+line, " ") + "\n")
	if line == "^C" {
		return "", errCancelled
	}
	return line, nil
}

func (*typist) close() {}

// play types a transcript's input at a new prompt in the present folder, and returns the screen.
func play(t *testing.T, transcript string) string {
	user := &typist{screen: &strings.Builder{}}
	for _, match := range typed.FindAllStringSubmatch(transcript, -1) {
		user.lines = append(user.lines, match[1])
	}
	require.NotEmpty(t, user.lines)
	p := &prompt{in: user, out: &output{w: user.screen}, errors: user.screen, interactive: true}
	require.NoError(t, p.open("", nil))
	require.NoError(t, p.loop())
	return strings.TrimSuffix(user.screen.String(), `the model has unsaved changes; save them, or discard them with "quit!"`+"\n")
}

// Each file in testdata is a transcript, followed by the files that it reads and, under want/, those that it must write.
func TestTranscripts(t *testing.T) {
	folder, err := filepath.Abs("testdata")
	require.NoError(t, err)
	paths, _ := filepath.Glob(filepath.Join(folder, "*.txtar"))
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			archive, err := txtar.ParseFile(path)
			require.NoError(t, err)
			t.Chdir(t.TempDir())
			require.NoError(t, txtar.Write(archive, "."))
			screen := play(t, string(archive.Comment))
			if *update {
				archive.Comment = []byte(screen)
				require.NoError(t, os.WriteFile(path, txtar.Format(archive), 0o644))
			}
			assert.Equal(t, string(archive.Comment), screen)
			for _, file := range archive.Files {
				if name, ok := strings.CutPrefix(file.Name, "want/"); ok {
					written, err := os.ReadFile(name)
					require.NoError(t, err)
					assert.Equal(t, string(file.Data), string(written), name)
				}
			}
		})
	}
}

// The page's table is that of the commands, and its transcripts are true, each at a new prompt in one folder.
func TestThePageIsCurrent(t *testing.T) {
	path, err := filepath.Abs("../../docs/prompt.md")
	require.NoError(t, err)
	page, err := os.ReadFile(path)
	require.NoError(t, err)
	table := "| command | what it does |\n|---|---|\n"
	for _, c := range commands() {
		table += "| `" + strings.ReplaceAll(c.usage(), "|", `\|`) + "` | " + c.explained() + " |\n"
	}
	current := regexp.MustCompile(`\| command \| what it does \|\n(\|.*\n)+`).ReplaceAllLiteralString(string(page), table)
	require.Contains(t, current, table)
	t.Chdir(t.TempDir())
	current = regexp.MustCompile("(?s)```console\npacss> .*?```").ReplaceAllStringFunc(current, func(block string) string {
		return "```console\n" + play(t, block) + "```"
	})
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(current), 0o644))
		return
	}
	assert.Equal(t, current, string(page), "run: go test ./internal/repl -update")
}

func TestHelpKnowsEveryTopic(t *testing.T) {
	for _, topic := range append(commandNames(), manual.Topics()...) {
		assert.NotContains(t, play(t, "pacss> help "+topic), "there is no help")
	}
}
