using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.DataFiles;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

/// <summary>The <c>read</c> function. A file is parsed once, for as long as it does not change.</summary>
internal static class ReadFunction
{
    public static Entry Entry { get; } =
        Entry.Function(
            "Data",
            "read(path, sheet = first, separator = detected, decimal = detected, encoding = detected, "
                + "header = detected, skip = 0, missing = none, dates = detected, row_names = detected, "
                + "comments = detected, units = detected, footer = detected, flags = none)",
            "A table from a CSV, text or Excel file. The path is relative to the study.",
            Read
        );

    private static TableValue Read(Call call)
    {
        var tables = call.Evaluator.Surroundings.Tables;
        var path = StudyFile.Resolve(call.Span.Source, call[0].AsText(), call[0].Span);
        if (call[0].Value is TextValue { Literal: { } literal })
        {
            call.Evaluator.Surroundings.PathsWritten.Add(literal);
        }

        var options = Options(call);
        var key = string.Join(
            '\n',
            call.Arguments.Select(argument => argument?.Value.Show()).Prepend(Path.GetFullPath(path))
        );
        var file = new FileInfo(path);
        call.Evaluator.Surroundings.FilesRead.Add(file.FullName);
        var stamp = file.Exists ? (file.LastWriteTimeUtc, file.Length) : default;
        if (!file.Exists || !tables.TryGetValue(key, out var known) || (known.Written, known.Length) != stamp)
        {
            var bytes = StudyFile.ReadBytes(path, call[0].Span, Limits.FileBytes);
            try
            {
                tables[key] = known = new(
                    stamp.LastWriteTimeUtc,
                    stamp.Length,
                    Parse(call[0].AsText(), bytes, options)
                );
            }
            catch (DiagnosticException refusal)
                when (refusal.Diagnostic is { Code: Code.UnreadableFile or Code.OverLimit } fault)
            {
                var message = $"cannot read {path}: {fault.Message}";
                throw new DiagnosticException(fault with { Span = fault.Span ?? call[0].Span, Message = message });
            }
        }

        known.Table.Doubts.ForEach(doubt => call.Evaluator.Diagnostics.Add(doubt.At(call[0].Span)));
        return new(known.Table) { Path = call[0].AsText() };
    }

    private static DataTable Parse(string name, byte[] bytes, ReadOptions options)
    {
        if (!Workbook.Is(bytes) && options.Sheet is { } sheet)
        {
            throw new DiagnosticException(Code.UnreadableFile, sheet.Span, "it is a text file, and has no sheets");
        }

        var table = Workbook.Is(bytes)
            ? new Workbook(name, bytes, options).Read()
            : new TextFile(name, bytes, options).Read();
        var layout = table.Layout;
        if (options.HeaderLine is { } line && (layout.HeaderRow < 0 || layout.Grid.Line(layout.HeaderRow) != line))
        {
            throw new DiagnosticException(
                Code.UnreadableFile,
                null,
                Invariant($"it has no header on line {line}, which is empty")
            );
        }

        return layout.Grid.Count > 0 ? table : throw new DiagnosticException(Code.UnreadableFile, null, "it is empty");
    }

    private static int? HeaderLine(Call call) =>
        call.Optional(5) is { Value: not NumberValue { IsFlag: true } } line ? line.AsCount(1) : null;

    private static string[] Flags(Operand operand)
    {
        var flags = operand.Value is ListLike list ? list.Items.Take(100) : [operand.Value];
        return [.. flags.Select(flag => (operand with { Value = flag }).AsText().Trim()).Where(flag => flag != "")];
    }

    private static ReadOptions Options(Call call) =>
        new()
        {
            Sheet = call.Optional(1) is { } sheet ? Sheet(sheet) : null,
            Separator = call.Optional(2) is { } separator ? Separator(separator) : null,
            DecimalMark = call.Optional(3)?.AsWord(".", ",")[0],
            Encoding = call.Optional(4) is { } named
                ? TextEncodings.Named(named.AsText())
                    ?? throw named.Bad("the name of an encoding, such as utf-8 or windows-1251")
                : null,
            Header = HeaderLine(call) is null ? call.Optional(5)?.AsFlag() : true,
            HeaderLine = HeaderLine(call),
            Skip = HeaderLine(call) - 1 ?? call.Optional(6)?.AsCount() ?? 0,
            Missing = call.Optional(7) is { } codes ? Codes(codes) : new([], []),
            Dates = call.Optional(8)?.AsWord("dmy", "mdy") switch
            {
                null => null,
                "dmy" => DateOrder.DayFirst,
                _ => DateOrder.MonthFirst,
            },
            RowNames = call.Optional(9)?.AsFlag(),
            Comments = call.Optional(10)?.AsFlag(),
            Units = call.Optional(11)?.AsCount(),
            Footer = call.Optional(12)?.AsCount(),
            Flags = call.Optional(13) is { } flags ? Flags(flags) : [],
        };

    private static MissingCodes Codes(Operand operand)
    {
        List<Value> codes = operand.Value is ListLike list ? [.. list.Items.Take(101)] : [operand.Value];
        return codes.Count <= 100 && codes.TrueForAll(code => code is NumberValue or TextValue)
            ? new(
                [.. codes.OfType<NumberValue>().Select(code => code.Number)],
                [.. codes.OfType<TextValue>().Select(code => code.Text.Trim())]
            )
            : throw operand.Bad("a number or text, or a list of up to 100 of them");
    }

    private static SheetChoice Sheet(Operand operand) =>
        operand.Value is TextValue name ? new(name.Text, 0, operand.Span) : new(null, operand.AsCount(1), operand.Span);

    private static char Separator(Operand operand) =>
        operand.AsText() switch
        {
            "tab" or "\\t" => '\t',
            "space" => ' ',
            "none" => SeparatedText.NoSeparator,
            [var mark and (>= ' ' and < '~' or '\t') and not '"'] => mark,
            _ => throw operand.Bad("one character, or \"tab\", \"space\" or \"none\""),
        };
}
