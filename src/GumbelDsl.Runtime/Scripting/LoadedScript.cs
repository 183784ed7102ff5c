using System.Diagnostics;
using System.Reflection;
using System.Runtime.Loader;
using GumbelDsl.Estimators;
using GumbelDsl.Estimators.Formulas;
using GumbelDsl.Estimators.Numerics;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;

namespace GumbelDsl.Runtime.Scripting;

/// <summary>
/// A compiled script, loaded on its first call. Each thread gets its own instance, so ordinary fields are safe as
/// scratch space.
/// </summary>
internal sealed class LoadedScript(CompiledScript compiled, IReadOnlyList<TextSpan> blocks)
{
    [ThreadStatic]
    private static Dictionary<LoadedScript, Instance>? instances;

    [ThreadStatic]
    private static Instance? latest;

    private readonly Lazy<Type> type = new(() =>
        new AssemblyLoadContext("csharp")
            .LoadFromStream(new MemoryStream(compiled.Assembly))
            .GetType(CompiledScript.ScriptType, throwOnError: true)!
    );
    private volatile bool stopped;

    public CompiledScript Compiled => compiled;

    public void SetStopped(bool stop)
    {
        stopped = stop;
        if (type.IsValueCreated)
        {
            type.Value.GetNestedType(CompiledScript.Guard)!.GetField("Stop")!.SetValue(null, stop);
        }
    }

    /// <summary>A method of numbers, for the calling thread alone.</summary>
    public SpanFunction Numeric(int method)
    {
        try
        {
            var own = Own();
            return own.Numeric[method] ??= Explained(own, method);
        }
        catch (Exception error)
        {
            throw Explain(error, method);
        }
    }

    public object? Call(int method, object[] arguments)
    {
        try
        {
            var own = Own();
            return (own.Boxed[method] ??= Adapter<Func<object[], object?>>(own, CompiledScript.BoxedAdapter(method)))(
                arguments
            );
        }
        catch (Exception error)
        {
            throw Explain(error, method);
        }
    }

    /// <summary>A line of a block, without its indent.</summary>
    public TextSpan Place(int block, int line)
    {
        var source = blocks[block].Source;
        var number = Math.Min(source.Locate(blocks[block].Start).Line + line - 1, source.LineCount - 1);
        var text = source.Line(number);
        return new(
            source,
            source.PositionOf(number, text.Length - text.TrimStart().Length),
            source.PositionOf(number, text.Length)
        );
    }

    private Instance Own() =>
        latest?.Owner == this
            ? latest
            : latest = (instances ??= []).GetValueOrDefault(this) ?? (instances[this] = Create());

    // Running a script's factory runs its field initialisers, and leaves the instance in the second slot.
    private Instance Create()
    {
        var submissions = new object?[2];
        var factory = type.Value.GetMethod(CompiledScript.Factory)!.CreateDelegate<Func<object?[], Task<object>>>();
        SetStopped(stopped);
        factory(submissions).GetAwaiter().GetResult();
        return new(
            this,
            submissions[1]!,
            new SpanFunction?[compiled.Methods.Length],
            new Func<object[], object?>?[compiled.Methods.Length]
        );
    }

    private SpanFunction Explained(Instance own, int method)
    {
        var function = Adapter<SpanFunction>(own, CompiledScript.NumericAdapter(method));
        return arguments =>
        {
            try
            {
                return function(arguments);
            }
            catch (Exception error)
            {
                throw Explain(error, method);
            }
        };
    }

    private T Adapter<T>(Instance own, string name)
        where T : Delegate =>
        type.Value.GetMethod(name, BindingFlags.Instance | BindingFlags.Public)!.CreateDelegate<T>(own.Target);

    private Exception Explain(Exception error, int index)
    {
        if (stopped)
        {
            return new OperationCanceledException();
        }

        var method = compiled.Methods[index];
        error = error is TypeInitializationException { InnerException: { } cause } ? cause : error;

        // Looking up the lines of a whole stack's frames takes many seconds.
        var frames =
            error is InsufficientExecutionStackException ? [] : new StackTrace(error, fNeedFileInfo: true).GetFrames();
        var frame = Array.Find(frames, frame =>
            ScriptHost.BlockIndex(frame.GetFileName()) < blocks.Count && frame.GetFileLineNumber() > 0
        );
        var place = frame is null
            ? Place(method.Block, method.Line)
            : Place(ScriptHost.BlockIndex(frame.GetFileName())!.Value, frame.GetFileLineNumber());

        // The reason has no line number, so that saved work stays true when lines move.
        var reason = error switch
        {
            InsufficientExecutionStackException => $"{method.Name} recursed too deeply",
            InferenceException => $"{method.Name} threw: {error.Message}",
            _ => $"{method.Name} threw {error.GetType().Name}",
        };
        var message = error is InsufficientExecutionStackException or InferenceException
            ? reason
            : $"{reason}: {error.Message}";
        return new UserCodeException(message, reason, new Diagnostic(Code.ScriptThrew, place, message));
    }

    private sealed record Instance(
        LoadedScript Owner,
        object Target,
        SpanFunction?[] Numeric,
        Func<object[], object?>?[] Boxed
    );
}
