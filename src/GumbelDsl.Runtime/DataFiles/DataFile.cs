using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.DataFiles;

/// <summary>
/// A file's table. In a workbook for which the study names no sheet, the first column that is asked for chooses it.
/// </summary>
internal sealed class DataFile
{
    private readonly Workbook? workbook;
    private bool isChosen;

    public DataFile(string name, byte[] bytes, ReadOptions options)
    {
        if (Workbook.Is(bytes))
        {
            workbook = new(name, bytes, options);
            (Table, isChosen) = (workbook.First(), options.Sheet is not null);
        }
        else
        {
            if (options.Sheet is { } sheet)
            {
                throw new DiagnosticException(Code.UnreadableFile, sheet.Span, "it is a text file, and has no sheets");
            }

            var (encoding, isGuess) = options.Encoding is null
                ? TextEncodings.Detect(bytes)
                : (options.Encoding, false);
            var split = new DelimitedText(name, bytes, encoding, options).Read();
            Table = new(name, split.Layout, options) { EncodingIsGuess = isGuess, FormatDoubt = split.Comments };
        }

        if (Table.Grid.Rows == 0)
        {
            throw new DiagnosticException(Code.UnreadableFile, null, "it is empty");
        }
    }

    public DataTable Table { get; private set; }

    public DataColumn Column(string name, TextSpan span)
    {
        if (workbook is not null && !isChosen && !Table.Has(name))
        {
            var holders = workbook.Others(Table).Where(other => other.Has(name)).ToList();
            if (holders.Count > 1)
            {
                throw new DiagnosticException(
                    Code.AmbiguousFile,
                    span,
                    $"several sheets have a column '{name}': {string.Join(", ", holders.Select(table => table.Name))}",
                    $"say which, as in read(..., sheet = \"{holders[0].Sheet}\")"
                );
            }

            Table = holders.FirstOrDefault(Table);
        }

        var column = Table.Column(name, span);
        isChosen = true;
        return column;
    }
}
