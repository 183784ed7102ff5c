using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Schemes;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.Builtins;
using GumbelDsl.Runtime.Evaluation;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Blocks;

/// <summary>Makes a sample from a data block's items.</summary>
internal sealed class DataBlock(BlockState state, DiagnosticBag diagnostics)
{
    public DataValue Build() =>
        new(
            Read(),
            state["values"]?.Value is ColumnValue values
                ? values.Column.Name
                : (state["from"]?.Value as DataValue)?.Quantity
        );

    private Sample Read()
    {
        if (state["from"] is { } source)
        {
            Allow("from", "censoring", "seed");
            var (complete, scheme) = (
                source.As<DataValue>("a data set").Sample,
                state.Required("censoring", "type2(n = 20, r = 12)")
            );
            RequireListable(complete, source.Span);
            return UnderScheme(scheme, () =>
                ObservedTests.Censor(SchemeFunctions.AsScheme(scheme), complete, state.Seed)
            );
        }

        if (state["lower"] is not null || state["upper"] is not null)
        {
            Allow(state["lower"] is null ? "upper" : "lower", "upper", "count");
            return FromBounds(state.Required("lower", "t.lower"), state.Required("upper", "t.upper"));
        }

        var values = state.Required("values", "[12.5, 24.4, 58.2]");
        if ((state["failed"] ?? state["censored"]) is { } flags)
        {
            Allow(flags.Role, "values", "count");
            return FromValues(values, flags).Finish();
        }

        Allow("values", "censoring", "count");
        var sample = FromValues(values, null);
        if (state["censoring"] is not { } censoring || censoring.Value is Builtin { Label: "complete" })
        {
            sample.Finish().Scheme = new CompleteScheme(sample.Size);
            return sample;
        }

        RequireListable(sample, values.Span);
        sample.Exact.Sort();
        return UnderScheme(censoring, () => ObservedTests.Read(SchemeFunctions.AsScheme(censoring), sample.Failures));
    }

    private static void RequireListable(Sample sample, TextSpan span)
    {
        if (sample.Exact.Units > Limits.ListLength)
        {
            throw Limits.Exceeded(span, "there are too many failures for a scheme", Limits.ListLength);
        }
    }

    private static Sample UnderScheme(Operand scheme, Func<Sample> apply)
    {
        try
        {
            return apply();
        }
        catch (InferenceException refusal)
        {
            throw new DiagnosticException(Code.BadScheme, scheme.Span, refusal.Message, refusal.Hint);
        }
    }

    private static NumberList Matching(NumberList list, Operand operand, Operand first, int rows) =>
        list.Count == rows
            ? list
            : throw new DiagnosticException(
                Code.BadData,
                operand.Span,
                Invariant($"{operand.Role} has {Spelling.Count(list.Count, "item")}, but {first.Role} has {rows:N0}")
            );

    private void Allow(params string[] names)
    {
        if (
            state
                .Settings.Values.Where(setting => !names.Contains(setting.Role))
                .OrderBy(setting => setting.Span.Start)
                .FirstOrDefault() is
            { Value: not null } extra
        )
        {
            throw extra.Value is UnknownValue
                ? DiagnosticException.Silent()
                : new(
                    Code.BadData,
                    extra.Span,
                    $"'{extra.Role}' cannot be used with '{names[0]}'",
                    "give values and censoring; or values and failed (or censored); or lower and upper; or from, censoring and seed"
                );
        }
    }

    private Sample FromValues(Operand operand, Operand? flagged)
    {
        var values = operand.AsNumbers();
        var flags = flagged is { } given ? Matching(given.AsFlags(), given, operand, values.Count).Numbers : null;
        double failure = flagged?.Role == "censored" ? 0 : 1;
        var sample = new Sample();
        var failures = flags?.AsSpan().Count(failure) ?? values.Count;
        sample.Exact.Reserve(failures);
        sample.Right.Reserve(values.Count - failures);
        AddRows(operand, values, (row, count) =>
        {
            double value = values.Numbers[row],
                flag = flags?[row] ?? failure;
            if (double.IsInfinity(value))
            {
                throw new DiagnosticException(
                    Code.BadData,
                    operand.Span,
                    $"the value at {values.Place(row)} is {Numerals.Show(value)}, but values must be finite"
                );
            }

            var known = !double.IsNaN(value + flag + count);
            (flag == failure ? sample.Exact : sample.Right).Add(value, known ? count : 0);
            return known;
        });
        return sample;
    }

    private Sample FromBounds(Operand lowers, Operand uppers)
    {
        var lower = lowers.AsNumbers();
        var upper = Matching(uppers.AsNumbers(), uppers, lowers, lower.Count);
        var sample = new Sample();
        AddRows(lowers, lower, (row, count) =>
        {
            double from = lower.Numbers[row],
                to = upper.Numbers[row];
            if (from > to || from == double.PositiveInfinity || to == double.NegativeInfinity)
            {
                throw new DiagnosticException(
                    Code.BadData,
                    lowers.Span,
                    $"at {lower.Place(row)} no value can lie between lower {Numerals.Show(from)} and upper {Numerals.Show(to)}"
                );
            }

            var known = (double.IsFinite(from) || double.IsFinite(to)) && !double.IsNaN(count);
            sample.Add(from, to, known ? count : 0);
            return known;
        });
        return sample.Finish();
    }

    /// <param name="first">The item that sets the number of rows.</param>
    /// <param name="rows">Its values.</param>
    /// <param name="add">Takes a row and its count; false if something in it is missing.</param>
    private void AddRows(Operand first, NumberList rows, Func<int, double, bool> add)
    {
        var counted = state["count"];
        var counts = counted is { } given ? Matching(given.AsNumbers(), given, first, rows.Count) : null;
        var missing = new List<int>();
        for (var row = 0; row < rows.Count; row++)
        {
            var count = counts?.Numbers[row] ?? 1;
            if (count < 0 || Math.Abs(count - Math.Round(count)) > 1e-9 || double.IsInfinity(count))
            {
                throw new DiagnosticException(
                    Code.BadData,
                    counted!.Value.Span,
                    $"the count at {counts!.Place(row)} is {Numerals.Show(count)}, but must be a whole number, 0 or more"
                );
            }

            if (!add(row, Math.Round(count)))
            {
                missing.Add(row);
            }
        }

        if (missing.Count > 0)
        {
            var listed =
                string.Join(", ", missing.Take(50).Select(row => rows.Origin?.Line(row) ?? row + 1))
                + (missing.Count > 50 ? ", ..." : "");
            var place = (rows.Origin is null ? "position" : "line") + (missing.Count > 1 ? "s" : "");
            diagnostics.Add(
                new(
                    Code.RowsLeftOut,
                    first.Span,
                    $"{Spelling.Count(missing.Count, "row")} with a missing value {(missing.Count == 1 ? "is" : "are")} left out: {place} {listed}{(rows.Origin is null ? "" : $" of {rows.Origin.FileName}")}"
                )
            );
        }
    }
}
