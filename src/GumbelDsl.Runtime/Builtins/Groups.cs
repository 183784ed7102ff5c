using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.DataFiles;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Builtins;

/// <summary>The rows that share a label.</summary>
internal static class Groups
{
    /// <summary>In order of first appearance. A missing label is in no group.</summary>
    public static OrderedDictionary<double, List<int>> Of(NumberList labels)
    {
        var groups = new OrderedDictionary<double, List<int>>();
        foreach (var (row, label) in labels.Numbers.Index().Where(own => !double.IsNaN(own.Item)))
        {
            (groups.GetValueOrDefault(label) ?? (groups[label] = [])).Add(row);
        }

        return groups;
    }

    /// <summary>The groups that <c>by</c> makes of some values, with a warning of those that are in none.</summary>
    public static OrderedDictionary<double, List<int>> By(Call call, Operand by, int count)
    {
        if (by.AsList().Count != call.Evaluator.Reserve(count, call.Span))
        {
            throw by.Bad(Invariant($"a list with a group for each of the {count:N0} values"));
        }

        return By(by, call.Evaluator.Diagnostics);
    }

    public static OrderedDictionary<double, List<int>> By(Operand by, DiagnosticBag diagnostics)
    {
        var groups = Labelled(by, diagnostics);
        var count = by.AsList().Count;
        if (groups.Values.Sum(rows => rows.Count) < count)
        {
            var labels = by.AsCodes(asLabels: true);
            int[] unlabelled = [.. Enumerable.Range(0, count).Where(row => double.IsNaN(labels.Numbers[row]))];
            var message = $"by is missing for {Spelling.Count(unlabelled.Length, "value")}, which no group holds: ";
            diagnostics.Add(new(Code.RowsLeftOut, by.Span, message + DataColumn.Listing(labels.Origin, unlabelled)));
        }

        return groups;
    }

    /// <summary>Labels such as 1.1 and 1.10 are one number, which may not be meant.</summary>
    public static OrderedDictionary<double, List<int>> Labelled(Operand labels, DiagnosticBag diagnostics)
    {
        var groups = Of(labels.AsCodes(asLabels: true));
        if (labels.Value is ColumnValue { Column: { IsNumeric: true } column })
        {
            var merged =
                from rows in groups.Values
                let other = rows.FindIndex(row => !column.Cell(row).SequenceEqual(column.Cell(rows[0])))
                where other >= 0
                select $"{column.Where(rows[other])}: {column.Text(rows[other])} "
                    + $"is taken to be the same as {column.Text(rows[0])}";
            if (merged.FirstOrDefault() is { } message)
            {
                diagnostics.Add(
                    new(
                        Code.DoubtfulFile,
                        labels.Span,
                        message,
                        "a comparison with text, as in == \"1.10\", tells them apart"
                    )
                );
            }
        }

        return groups;
    }

    /// <summary>Applies a summary of the first argument to each group, if <c>by</c> is given in this slot.</summary>
    public static Func<Call, Value> Each(int slot, Func<Call, Value> summary) =>
        call =>
        {
            if (call.Optional(slot) is not { } by)
            {
                return summary(call);
            }

            var list = call[0].AsList();
            Value Summarised(List<int> rows)
            {
                Operand?[] arguments = [call[0] with { Value = list.At([.. rows]) }, .. call.Arguments[1..]];
                arguments[slot] = null;
                return summary(call with { Arguments = arguments });
            }

            return MixedList.Of(By(call, by, list.Count).Values.Select(Summarised), call.Span);
        };
}
