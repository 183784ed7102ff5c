using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.DataFiles;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

/// <summary>The <c>read</c> function. A file is parsed once, for as long as it does not change.</summary>
internal static class ReadFunction
{
    public static TableValue Read(Call call)
    {
        var tables = call.Evaluator.Surroundings.Tables;
        var path = StudyFile.Resolve(call.Span.Source, call[0].AsText(), call[0].Span);
        var key = string.Join(
            '\n',
            call.Arguments.Skip(1).Select(argument => argument?.Value.Show()).Prepend(Path.GetFullPath(path))
        );
        var file = new FileInfo(path);
        var stamp = file.Exists ? (file.LastWriteTimeUtc, file.Length) : default;
        if (!file.Exists || !tables.TryGetValue(key, out var known) || (known.Written, known.Length) != stamp)
        {
            var bytes = StudyFile.ReadBytes(path, call[0].Span, Limits.FileBytes);
            try
            {
                var (table, doubt) = Parse(bytes, call);
                tables[key] = known = new(stamp.LastWriteTimeUtc, stamp.Length, new(table), doubt);
            }
            catch (DiagnosticException refusal)
                when (refusal.Diagnostic is { Code: Code.UnreadableFile or Code.OverLimit } fault)
            {
                throw new DiagnosticException(
                    fault with
                    {
                        Span = fault.Span ?? call[0].Span,
                        Message = $"cannot read {path}: {fault.Message}",
                    }
                );
            }
        }

        if (known.Doubt is not null)
        {
            call.Evaluator.Diagnostics.Add(known.Doubt);
        }

        return known.Table;
    }

    private static (DataTable Table, Diagnostic? Doubt) Parse(byte[] bytes, Call call)
    {
        var (name, sheet, skip) = (call[0].AsText(), call.Optional(1), call.Optional(6)?.AsCount() ?? 0);
        char? given = call.Optional(2) is { } separator ? Separator(separator) : null,
            mark = call.Optional(3)?.AsWord(".", ",")[0];
        CellGrid grid;
        FileFacts facts;
        if (Workbook.Is(bytes))
        {
            (grid, var own, var all) = Workbook.Read(bytes, sheet is { } chosen ? Sheet(chosen) : null, skip);
            facts = new(
                all.Length > 1 ? $"{name} (sheet {own})" : name,
                null,
                mark,
                false,
                Array.FindAll(all, other => other != own)
            );
        }
        else
        {
            var (encoding, isGuess) = call.Optional(4) is { } named
                ? (
                    TextEncodings.Named(named.AsText())
                        ?? throw named.Bad("the name of an encoding, such as utf-8 or windows-1251"),
                    false
                )
                : TextEncodings.Detect(bytes);
            (grid, var found) = sheet is null
                ? new DelimitedText(bytes, encoding, skip).Read(
                    given ?? (mark == ',' ? SeparatorBesideCommas(bytes, encoding, skip) : null)
                )
                : throw new DiagnosticException(
                    Code.UnreadableFile,
                    sheet.Value.Span,
                    "it is a text file, and has no sheets"
                );
            facts = new(name, found, mark, isGuess, []);
        }

        var layout = new TableLayout(grid, call.Optional(5)?.AsFlag(), facts.Separator == ' ');
        return grid.Rows == 0
            ? throw new DiagnosticException(Code.UnreadableFile, null, "it is empty")
            : (
                new(grid, layout, facts),
                given is null && mark is null && MayBeDecimalCommas(grid, layout, facts)
                    ? new(
                        Code.DoubtfulFile,
                        call[0].Span,
                        $"{name} has no header, and is read as two columns; its commas could also be decimal marks",
                        "say which with separator = \",\" or decimal = \",\""
                    )
                    : null
            );
    }

    private static SheetChoice Sheet(Operand operand) =>
        operand.Value is TextValue name ? new(name.Text, 0, operand.Span) : new(null, operand.AsCount(1), operand.Span);

    private static char Separator(Operand operand) =>
        operand.AsText() switch
        {
            "tab" or "\\t" => '\t',
            "space" => ' ',
            "none" => DelimitedText.NoSeparator,
            [var mark and (>= ' ' and < '~' or '\t') and not '"'] => mark,
            _ => throw operand.Bad("one character, or \"tab\", \"space\" or \"none\""),
        };

    /// <summary>Told that commas are decimal marks, a file whose every line is one number has one column.</summary>
    private static char? SeparatorBesideCommas(byte[] bytes, System.Text.Encoding encoding, int skip)
    {
        var lines = encoding
            .GetString(bytes.AsSpan(0, Math.Min(bytes.Length, 4096)))
            .Split(['\r', '\n'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return
            lines.Length > 0
            && lines
                .Skip(skip)
                .SkipLast(lines.Length > 1 ? 1 : 0)
                .All(line => CellText.TryNumber(line.Trim('\uFEFF'), ',', out _))
            ? DelimitedText.NoSeparator
            : null;
    }

    private static bool MayBeDecimalCommas(CellGrid grid, TableLayout layout, FileFacts facts)
    {
        var rows = Enumerable.Range(layout.FirstDataRow, Math.Min(grid.Rows - layout.FirstDataRow, 300)).ToList();
        return facts.Separator == ','
            && layout is { HeaderRow: < 0, Width: 2 }
            && rows.TrueForAll(row =>
                !grid[row, 0].TrimStart('-').ContainsAnyExceptInRange('0', '9')
                && !grid[row, 1].ContainsAnyExceptInRange('0', '9')
            )
            && rows.Exists(row => grid[row, 1] is not ['0' or '1']);
    }
}
