using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Checkpoints;

namespace GumbelDsl.Runtime.Migration;

/// <summary>An earlier release's folder that holds the work of a cell.</summary>
/// <param name="Earlier">The folder as that release named it.</param>
/// <param name="Cell">The folder as the cell's key names it.</param>
/// <param name="How">The evidence, for people to read.</param>
internal sealed record FolderMatch(string Earlier, string Cell, string How);

/// <summary>The file in which matches are saved, a line each, and to which a user may add.</summary>
internal sealed class MatchList(string root)
{
    public string Path { get; } = System.IO.Path.Combine(root, "matches.txt");

    /// <summary>As the file stood when the run began.</summary>
    public List<FolderMatch> Saved => field ??= Read();

    public void Add(FolderMatch match)
    {
        try
        {
            File.AppendAllText(Path, $"\n{match.Earlier} {match.Cell} {match.How}\n");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A folder that can only be read is matched again the next time.
        }
    }

    private List<FolderMatch> Read()
    {
        try
        {
            var lines = File.Exists(Path) ? File.ReadAllLines(Path) : [];
            return [.. lines.Index().Where(line => line.Item.Trim() is not ("" or ['#', ..])).Select(Parse)];
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new DiagnosticException(Code.UnreadableFile, null, $"cannot read {Path}: {error.Message}");
        }
    }

    private FolderMatch Parse((int Index, string Text) line)
    {
        var words = line.Text.Split(
            [' ', '\t'],
            3,
            StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries
        );
        if (words.Length < 2 || CellAddress.Named(words[0]) is null || CellAddress.Named(words[1]) is null)
        {
            throw new DiagnosticException(
                Code.UnreadableFile,
                null,
                Invariant($"{Path}, line {line.Index + 1}: this is not two names of folders"),
                "write the earlier release's folder, a space, and the cell's"
            );
        }

        return new(words[0], words[1], words.ElementAtOrDefault(2) ?? "as a line of matches.txt says");
    }
}
