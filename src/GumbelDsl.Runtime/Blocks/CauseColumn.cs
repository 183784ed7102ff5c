using System.Globalization;
using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Data;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Grammar;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Blocks;

/// <summary>Reads the causes of a data block: numbers, names, or several of them between bars.</summary>
internal static class CauseColumn
{
    /// <summary>The names that <c>causes</c> gives, if any.</summary>
    public static string[] Names(BlockState state)
    {
        if (state["causes"] is not { } operand)
        {
            return [];
        }

        state.Required("cause", "t.mode");
        string[] names =
        [
            .. operand
                .As<ListLike>("a list of text")
                .Items.Take(CauseSets.MostCauses + 1)
                .Select(item => (operand with { Value = item, Role = "each cause" }).AsText().Trim()),
        ];
        var arePlain =
            names.Length is > 0 and <= CauseSets.MostCauses
            && !Array.Exists(names, name => name == "" || name.Contains('|', StringComparison.Ordinal));
        return arePlain && names.DistinctBy(TextCodes.Of).Count() == names.Length
            ? names
            : throw operand.Bad(Invariant($"up to {CauseSets.MostCauses} different names without a bar"));
    }

    /// <summary>Each row's mark. Among names, an empty cell did not fail, and gives 0.</summary>
    public static NumberList Read(Operand operand, string[] names)
    {
        var column = (operand.Value as ColumnValue)?.Column.Sound(operand.Span);
        if (
            operand.Value is not (MixedList or TextValue)
            && column?.IsNumeric != false
            && (column is null || names.Length == 0)
        )
        {
            return operand.AsNumbers();
        }

        var list = operand.Value as ListLike ?? MixedList.Of([operand.Value], operand.Span);
        var known = new Dictionary<string, double>();
        double Mark(int row)
        {
            var isMissing = column?.IsMissing(row)
                ?? list[row] is TextValue { Text: "" } or NumberValue { Number: double.NaN };
            if (isMissing)
            {
                return names.Length > 0 ? 0 : double.NaN;
            }

            var text = column?.Text(row) ?? list[row].Show();
            return known.TryGetValue(text, out var mark)
                ? mark
                : known[text] = Parse(text, names)
                    ?? throw Unknown(operand, text, column?.Place(row) ?? Invariant($"position {row + 1}"), names);
        }

        return new([.. Enumerable.Range(0, list.Count).Select(Mark)], Origin: column);
    }

    /// <summary>Such as "causes: 1 is wear (4 failures), 2 is seal (2 failures)".</summary>
    public static string Legend(Sample sample, string[] names)
    {
        var marks = sample.Column("the cause").Zip(sample.Observations).ToList();
        string Entry(string name, int index) =>
            Invariant($"{index + 1} is {name} ")
            + $"({Spelling.Count(marks.Where(own => own.First == index + 1).Sum(own => own.Second.Count), "failure")})";
        return $"causes: {string.Join(", ", names.Select(Entry))}";
    }

    private static double? Parse(string text, string[] names)
    {
        int Number(string part) =>
            Array.FindIndex(names, name => TextCodes.AreSame(name, part)) + 1 is > 0 and var named ? named
            : int.TryParse(part, CultureInfo.InvariantCulture, out var number) ? number
            : -1;
        var causes = text.Split('|').Select(Number).ToHashSet();
        var most = names.Length > 0 ? names.Length : CauseSets.MostCauses;
        return causes.All(cause => cause >= Math.Sign(causes.Count - 1) && cause <= most) ? CauseSets.Of(causes) : null;
    }

    private static DiagnosticException Unknown(Operand operand, string text, string place, string[] names) =>
        new(
            Code.BadData,
            operand.Span,
            $"the cause at {place} is '{Spelling.Shorten(text)}', which is not "
                + $"{(names.Length > 0 ? "among the causes" : "a number, nor a set such as 2|3")}",
            names.Length > 0
                ? Spelling.DidYouMean(text, names)
                    ?? "add it to causes; or, if such a unit did not fail, say read(..., missing = "
                        + $"{Lexer.Quote(Spelling.Shorten(text))})"
                : "for causes that have names, add a line such as: causes = [\"wear\", \"seal\"]"
        );
}
