using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Methods;
using GumbelDsl.Estimators.Schemes;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Scripting;

/// <summary>A C# method, with its overloads, as a function of the study.</summary>
internal sealed record ScriptFunction(ScriptHost Host, LoadedScript Script, int[] Overloads) : FunctionValue
{
    public override string Kind => "a C# method";
    public override bool IsOfNumbers => true;

    public override Signature Signature
    {
        get
        {
            var (longest, fewest) = (
                Overloads.Select(Method).MaxBy(method => method.Parameters.Length)!,
                Overloads.Min(index => Method(index).Parameters.Length)
            );
            return new(
                longest.Name,
                [
                    .. longest.Parameters.Select(
                        (parameter, i) => new Slot(parameter.Name, i < fewest ? null : "optional")
                    ),
                ]
            );
        }
    }

    /// <summary>Its code and its name.</summary>
    public override string Identity => NameInKeys(Overloads[0]);

    public TextSpan Declaration => Script.Place(Method(Overloads[0]).Block, Method(Overloads[0]).Line);

    public override Value Invoke(Call call)
    {
        Host.RequireAllowed(call.Span);
        Operand[] operands = [.. call.Arguments.TakeWhile(argument => argument is not null).OfType<Operand>()];
        var index = Overloads
            .Where(own =>
                Method(own) is { IsCallable: true } method
                && method.Parameters.Length == call.All.Count()
                && method.Parameters.Length == operands.Length
            )
            .OrderByDescending(own => Suitability(Method(own), operands))
            .DefaultIfEmpty(-1)
            .First();
        if (
            index < 0
            || Array.Exists(Method(index).Parameters, parameter => parameter.Type is "Random" or "StudyModel")
            || Method(index).Returns.StartsWith(ScriptMethod.Interval, StringComparison.Ordinal)
        )
        {
            throw new DiagnosticException(
                Code.WrongArguments,
                call.Span,
                $"{Signature.Name} cannot be called from a study with these arguments",
                "a method may take and give double, int, long, bool, string and arrays of them, and may take a Sample"
            );
        }

        var types = Array.ConvertAll(Method(index).Parameters, parameter => parameter.Type);
        if (Array.Exists(operands, operand => operand.Value is FormulaValue))
        {
            return AsFormula(index, operands, call.Span);
        }

        // A method of single numbers maps over lists, like the built-in ones.
        if (Method(index).IsNumeric && Array.Exists(operands, operand => operand.Value is ListLike))
        {
            Host.RequireRunning();
            return new Pointwise(
                $"{Signature.Name}(...)",
                x => Formula.Call(Numeric(index), x),
                x => Script.Numeric(index)(x),
                Method(index).Returns == "bool"
            ).Apply(call.Evaluator, call.Span, operands);
        }

        object[] arguments = [.. operands.Zip(types, ToCSharp)];
        Host.RequireRunning();
        return FromCSharp(Script.Call(index, arguments), call);
    }

    // A call that leaves out the sample gives the numbers of a method, as in estimate Shrunk(0.3).
    public override FunctionValue Taking(int arguments)
    {
        var index = EstimatorTaking(arguments);
        var isWhole = Overloads.Any(own => Method(own).Parameters.Length == arguments);
        if (index < 0 || isWhole)
        {
            return this;
        }
        var slots = string.Join(", ", Method(index).Constants.Select(constant => constant.Name));
        return new Builtin($"{Signature.Name}({slots})", call => AsEstimator(index, call.Span, [.. call.All]));
    }

    public MethodValue AsEstimator(TextSpan span)
    {
        var name = Signature.Name;
        var tuned = Overloads.Select(Method).FirstOrDefault(method => method.IsEstimator);
        return EstimatorTaking(0) is >= 0 and var index
            ? AsEstimator(index, span, [])
            : throw new DiagnosticException(
                Code.WrongKind,
                span,
                tuned is null ? $"{name} is not an estimator" : $"{name} needs arguments",
                tuned is null
                    ? $"declare it as double[] {name}(Sample sample), returning the free parameters in order"
                    : $"the call is {name}({string.Join(", ", tuned.Constants.Select(constant => constant.Name))})"
            );
    }

    public ScriptedScheme AsScheme(int units, TextSpan span)
    {
        Host.RequireAllowed(span);
        var name = Signature.Name;
        var index = Overloads.FirstOrDefault(own => Method(own).IsScheme, -1);
        Observation[]? Observe(double[] lifetimes, Random random)
        {
            Host.RequireRunning();
            return (Observation[]?)Script.Call(index, [lifetimes, random]);
        }

        return index >= 0
            ? new(name, units, Observe)
            : throw new DiagnosticException(
                Code.WrongKind,
                span,
                $"{name} is not a scheme",
                $"declare it as Observation[] {name}(double[] lives, Random random)"
            );
    }

    private int EstimatorTaking(int constants) =>
        Overloads.FirstOrDefault(own => Method(own).IsEstimator && Method(own).Constants.Length == constants, -1);

    private MethodValue AsEstimator(int index, TextSpan span, Operand[] operands)
    {
        Host.RequireAllowed(span);
        var method = Method(index);
        object[] constants = [.. operands.Zip(method.Constants, (operand, own) => ToCSharp(operand, own.Type))];
        double[]? Compute(Sample sample, StudyModel model, Random random)
        {
            Host.RequireRunning();
            var next = 0;
            var arguments = Array.ConvertAll(method.Parameters, parameter => parameter.Type switch
                {
                    "Sample" => sample,
                    "StudyModel" => model,
                    "Random" => random,
                    _ => constants[next++],
                });
            return Script.Call(index, arguments) switch
            {
                double single => [single],
                ValueTuple<double, double>(var lower, var upper) => [lower, upper],
                (double Lower, double Upper)[] intervals =>
                [
                    .. intervals.SelectMany(own => (double[])[own.Lower, own.Upper]),
                ],
                var estimates => (double[]?)estimates,
            };
        }
        var yields = method.Returns.StartsWith(ScriptMethod.Interval, StringComparison.Ordinal)
            ? Yield.Interval
            : Yield.Estimate;
        var estimator = new CustomEstimator(method.Name, yields, Compute)
        {
            TakesModel = Array.Exists(method.Parameters, parameter => parameter.Type == "StudyModel"),
        };
        return new(_ => estimator, NameInKeys(index) + string.Concat(constants.Select(Spelled)));
    }

    private static int Suitability(ScriptMethod method, Operand[] operands) =>
        method
            .Parameters.Zip(operands)
            .Sum(pair =>
                (pair.First.Type.EndsWith(']') == pair.Second.Value is ListLike ? 4 : 0)
                + (pair.First.Type == "string" == pair.Second.Value is TextValue ? 4 : 0)
                + (pair.First.Type.StartsWith("double", StringComparison.Ordinal) ? 1 : 0)
            );

    private static object ToCSharp(Operand operand, string type) =>
        type switch
        {
            "double" => operand.AsNumber(),
            "float" => (float)operand.AsNumber(),
            "int" => operand.AsCount(int.MinValue, int.MaxValue),
            "long" => operand.AsSeed(),
            "bool" => operand.AsFlag(),
            "string" => operand.AsText(),
            "double[]" => operand.AsNumbers().Numbers.ToArray(),
            "int[]" => operand.AsCounts(int.MinValue),
            "bool[]" => Array.ConvertAll(
                (operand with { Value = operand.AsFlags() }).AsCompleteNumbers().Numbers,
                flag => flag != 0
            ),
            "string[]" when operand.Value is ColumnValue { Column: var column } => Enumerable
                .Range(0, column.Count)
                .Select(column.Text)
                .ToArray(),
            "string[]" => operand
                .As<ListLike>("a list of text")
                .Items.Select(item => (operand with { Value = item }).AsText())
                .ToArray(),
            _ => operand.As<DataValue>("a data set").Sample.Copy(),
        };

    private Value FromCSharp(object? result, Call call)
    {
        call.Evaluator.Reserve((result as Array)?.Length ?? 0, call.Span);
        return result switch
        {
            null or double.NaN when !call.Evaluator.IsSpeculating || result is null => throw new DiagnosticException(
                Code.BadValue,
                call.Span,
                $"{Signature.Name} returned {(result is null ? "null" : "NaN")}"
            ),
            bool flag => NumberValue.Flag(flag),
            string text => new TextValue(text),
            double[] numbers => new NumberList([.. numbers]),
            int[] numbers => new NumberList(Array.ConvertAll(numbers, number => (double)number)),
            Array items => MixedList.Of(items.Cast<object?>().Select(item => FromCSharp(item, call)), call.Span),
            _ => new NumberValue(Convert.ToDouble(result, null)),
        };
    }

    // Text carries its length, so that a comma in it is not taken for the one between two items.
    private string Spelled(object constant) =>
        constant switch
        {
            Sample sample => string.Join(
                ';',
                [
                    string.Join(',', sample.Observations),
                    .. sample.Layout.Names.Select(name => $"{Spelled(name)}={Spelled(sample.Column(name))}"),
                ]
            ),
            Array items => string.Join(',', items.Cast<object>().Select(Spelled)),
            string text => Invariant($"{text.Length}:{text}"),
            _ => Invariant($"{constant}"),
        };

    private ScriptMethod Method(int index) => Script.Compiled.Methods[index];

    private string NameInKeys(int index) =>
        $"csharp {Script.Compiled.Fingerprint} {Method(index).Name}("
        + $"{string.Join(',', Method(index).Parameters.Select(parameter => parameter.Type))})";

    private NumericFunction Numeric(int index) =>
        new(NameInKeys(index), Method(index).Returns == "bool" ? Bounds.Unit : Bounds.Real, () =>
        {
            Host.RequireRunning();
            return Script.Numeric(index);
        });

    private Value AsFormula(int index, Operand[] operands, TextSpan span)
    {
        var method = Method(index);
        var varying = Enumerable.Range(0, operands.Length).Where(i => operands[i].Value is FormulaValue).ToArray();
        if (
            method.Returns is not ("double" or "int" or "long" or "bool" or "float")
            || Array.Exists(varying, i => method.Parameters[i].Type is not ("double" or "bool"))
        )
        {
            throw new DiagnosticException(
                Code.WrongKind,
                span,
                $"{method.Name} is given a parameter or a draw here, "
                    + "so it must take that as a double and return a number"
            );
        }

        var constants = operands
            .Select((operand, i) => varying.Contains(i) ? 0.0 : ToCSharp(operand, method.Parameters[i].Type))
            .ToArray();
        if (method.IsNumeric)
        {
            return FormulaValue.Of(
                Formula.Call(Numeric(index), Array.ConvertAll(operands, operand => operand.AsFormula())),
                method.Returns == "bool"
            );
        }

        SpanFunction withConstants = x =>
        {
            Host.RequireRunning();
            object[] arguments = [.. constants];
            for (var i = 0; i < varying.Length; i++)
            {
                arguments[varying[i]] = method.Parameters[varying[i]].Type == "bool" ? x[i] != 0 : x[i];
            }

            return Convert.ToDouble(Script.Call(index, arguments), null);
        };
        var function = new NumericFunction(
            $"{NameInKeys(index)} {string.Join(';', constants.Select(Spelled))} at {string.Join(',', varying)}",
            Bounds.Real,
            () => withConstants
        );
        return FormulaValue.Of(
            Formula.Call(function, Array.ConvertAll(varying, i => operands[i].AsFormula())),
            method.Returns == "bool"
        );
    }
}
