using GumbelDsl.Estimators.Data;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.DataFiles;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

/// <summary>Tests of text. Letter case is ignored, and an empty cell is no text at all.</summary>
internal static class TextTests
{
    private const int MostSuggested = 1000;

    public static NumberList Equal(IEvaluator evaluator, TextSpan span, DataColumn column, string text, TextSpan place)
    {
        var spellings = column.Table.Spellings(text).ToArray();
        double Test(DataColumn own, int row)
        {
            var cell = own.Text(row);
            var matches = Array.Exists(spellings, spelling => TextCodes.AreSame(cell, spelling));

            // Whoever compares a cell with "" or with "-" has said what a gap is to give.
            var isNamed = text.Trim() == "" || (matches && !CellText.IsAbsent(cell));
            return !isNamed && own.IsMissing(row) ? double.NaN : Convert.ToDouble(matches);
        }

        evaluator.Reserve(column.Count, span);
        var flags = column.Map(Test);

        if (!flags.Contains(1) && text.Trim() != "")
        {
            var levels = Enumerable
                .Range(0, Math.Min(column.Count, MostSuggested))
                .Select(column.Text)
                .Distinct()
                .ToList();
            var listed = string.Join(", ", levels.Take(8).Select(level => $"\"{Spelling.Shorten(level)}\""));
            evaluator.Diagnostics.Add(
                new(
                    Code.NoCellMatches,
                    place,
                    $"no cell of this column is \"{text}\"",
                    Spelling.DidYouMean(text, levels) ?? $"its values include {listed}"
                )
            );
        }

        return BlanksDiffer(flags, column, span);
    }

    public static Value Contains(Call call)
    {
        var part = call[1].AsText();
        bool Holds(ReadOnlySpan<char> text) => text.Contains(part, StringComparison.OrdinalIgnoreCase);
        if (call[0].Value is ColumnValue { Column: var column })
        {
            call.Evaluator.Reserve(column.Sound(call[0].Span).Count, call.Span);
            var flags = column.Map(
                (own, row) => own.IsMissing(row) ? double.NaN : Convert.ToDouble(Holds(own.Cell(row)))
            );
            return BlanksDiffer(flags, column, call.Span);
        }

        NumberValue One(Value item) => NumberValue.Flag(Holds((call[0] with { Value = item }).AsText()));
        return call[0].Value is ListLike list ? MixedList.Of(list.Items.Select(One), call.Span) : One(call[0].Value);
    }

    /// <summary>Makes the missing flags false, and remembers which they were.</summary>
    public static NumberList BlanksDiffer(double[] flags, DataColumn? column, TextSpan test)
    {
        // A gap in a result's table is no doubt about the data.
        var blanks =
            column?.Table.IsComputed != true && flags.Contains(double.NaN)
                ? Array.ConvertAll(flags, double.IsNaN)
                : null;
        flags.AsSpan().Replace(double.NaN, 0);
        return new(flags, IsFlags: true, column) { Blanks = blanks is null ? null : new(blanks, column, test) };
    }
}
