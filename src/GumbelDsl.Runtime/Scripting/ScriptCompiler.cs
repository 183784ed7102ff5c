using System.Security.Cryptography;
using System.Text;
using GumbelDsl.Estimators;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Text;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Scripting;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Emit;
using Microsoft.CodeAnalysis.Scripting;
using Diagnostic = GumbelDsl.Parser.Diagnostics.Diagnostic;

namespace GumbelDsl.Runtime.Scripting;

/// <summary>
/// Compiles C# blocks without running them. Only this and <see cref="ScriptGuards"/> touch Roslyn, so only a cache miss
/// loads it.
/// </summary>
internal static class ScriptCompiler
{
    private static readonly Lazy<ScriptOptions> Options = new(() =>
        ScriptOptions
            .Default.WithReferences(References())
            .WithImports(
                "System",
                "System.Linq",
                "System.Collections.Generic",
                "System.Threading.Tasks",
                "MathNet.Numerics",
                "MathNet.Numerics.Distributions",
                "MathNet.Numerics.Statistics",
                "GumbelDsl.Estimators"
            )
            .WithOptimizationLevel(OptimizationLevel.Release)
            .WithEmitDebugInformation(true)
            .WithFileEncoding(Encoding.UTF8)
            .WithAllowUnsafe(false)
            .WithSourceResolver(null!)
            .WithMetadataResolver(null!)
    );

    private static readonly CSharpParseOptions AsScript = new(kind: SourceCodeKind.Script);

    /// <param name="blocks">
    /// All the study's blocks so far, braces included. A later member replaces an earlier one of the same name.
    /// </param>
    /// <param name="errors">Receives the compiler's errors, at their places in the study.</param>
    public static CompiledScript? Compile(IReadOnlyList<TextSpan> blocks, List<Diagnostic> errors)
    {
        var source = Join(blocks);
        var compilation = CSharpScript.Create(source, Options.Value).GetCompilation();
        errors.AddRange(
            compilation
                .GetDiagnostics()
                .Where(fault => fault.Severity == DiagnosticSeverity.Error)
                .Take(20)
                .Select(fault => Locate(fault, blocks))
        );
        if (errors.Count > 0)
        {
            return null;
        }

        var root = compilation.SyntaxTrees.Single().GetRoot();
        ScriptMethod[] methods =
        [
            .. compilation
                .ScriptClass!.GetMembers()
                .OfType<IMethodSymbol>()
                .Where(method => method is { MethodKind: MethodKind.Ordinary, IsImplicitlyDeclared: false })
                .SelectMany(Describe),
        ];
        var guards = new ScriptGuards(compilation.GetSemanticModel(root.SyntaxTree));
        var guarded =
            $"{guards.Visit(root)!.ToFullString()}\n#line hidden\n{ScriptGuards.Declaration}"
            + $"\n{string.Join('\n', methods.Select(Adapters))}";
        using var image = new MemoryStream();
        var emitted = CSharpScript
            .Create(guarded, Options.Value)
            .GetCompilation()
            .Emit(image, options: new EmitOptions(debugInformationFormat: DebugInformationFormat.Embedded));
        errors.AddRange(
            emitted
                .Diagnostics.Where(fault => fault.Severity == DiagnosticSeverity.Error)
                .Take(1)
                .Select(fault => Locate(fault, blocks))
        );
        var fingerprint = SHA256.HashData(
            Encoding.UTF8.GetBytes(string.Join(' ', root.DescendantTokens().Select(token => token.Text)))
        );
        return emitted.Success ? new(image.ToArray(), methods, Convert.ToHexStringLower(fingerprint)) : null;
    }

    private static IEnumerable<MetadataReference> References()
    {
        string[] framework =
        [
            "System.Runtime",
            "System.Linq",
            "System.Collections",
            "System.Collections.Concurrent",
            "System.Collections.Immutable",
            "System.Console",
            "System.IO.Compression",
            "System.Linq.Parallel",
            "System.Numerics.Vectors",
            "System.Text.Encodings.Web",
            "System.Text.Json",
            "System.Threading.Tasks.Parallel",
            "System.Memory",
            "System.Runtime.Numerics",
            "System.Text.RegularExpressions",
            "System.Threading",
            "netstandard",
        ];
        var folder = Path.GetDirectoryName(typeof(object).Assembly.Location)!;
        return framework
            .Select(name => Path.Combine(folder, name + ".dll"))
            .Concat(
                new[] { typeof(object), typeof(Sample), typeof(MathNet.Numerics.SpecialFunctions) }.Select(type =>
                    type.Assembly.Location
                )
            )
            .Select(path => MetadataReference.CreateFromFile(path));
    }

    /// <summary>Blanks out rather than cuts, so that every line and column stays where it was.</summary>
    private static string Join(IReadOnlyList<TextSpan> blocks)
    {
        var units = blocks
            .Select(block => CSharpSyntaxTree.ParseText(" " + block.Text[1..^1], AsScript).GetCompilationUnitRoot())
            .ToList();
        StringBuilder usings = new(),
            members = new();
        foreach (var (index, unit) in units.Index())
        {
            var text = unit.ToFullString().ToCharArray();
            var redefined = units.Skip(index + 1).SelectMany(later => later.Members).SelectMany(Names).ToHashSet();
            foreach (
                var node in unit.Usings.Concat<SyntaxNode>(
                    unit.Members.Where(member => Names(member).Any(redefined.Contains))
                )
            )
            {
                var (line, column) = (
                    node.GetLocation().GetLineSpan().StartLinePosition.Line,
                    node.GetLocation().GetLineSpan().StartLinePosition.Character
                );
                usings.Append(
                    node is UsingDirectiveSyntax
                        ? Invariant($"#line {line + 1} \"{CompiledScript.BlockPrefix}")
                            + Invariant($"{index}\"\n{new string(' ', column)}{node}\n")
                        : ""
                );
                for (var i = node.Span.Start; i < node.Span.End; i++)
                {
                    text[i] = text[i] is '\n' or '\r' ? text[i] : ' ';
                }
            }

            members.Append(Invariant($"#line 1 \"{CompiledScript.BlockPrefix}{index}\"\n")).Append(text).Append('\n');
        }

        return $"{usings}{members}";
    }

    private static IEnumerable<string> Names(MemberDeclarationSyntax member) =>
        member switch
        {
            MethodDeclarationSyntax method => [method.Identifier.Text],
            PropertyDeclarationSyntax property => [property.Identifier.Text],
            BaseTypeDeclarationSyntax type => [type.Identifier.Text],
            FieldDeclarationSyntax field => field.Declaration.Variables.Select(variable => variable.Identifier.Text),
            _ => [],
        };

    private static (int Block, int Line, int Column)? Place(Location location) =>
        location.GetMappedLineSpan() is { HasMappedPath: true } span && ScriptHost.BlockIndex(span.Path) is { } block
            ? (block, span.StartLinePosition.Line, span.StartLinePosition.Character)
            : null;

    private static Diagnostic Locate(Microsoft.CodeAnalysis.Diagnostic fault, IReadOnlyList<TextSpan> blocks)
    {
        var (index, line, column) =
            Place(fault.Location) is { } place && place.Block < blocks.Count ? place : (blocks.Count - 1, 0, 0);
        var (source, origin) = (blocks[index].Source, blocks[index].Source.Locate(blocks[index].Start));
        var start = Math.Min(
            source.PositionOf(origin.Line + line, column + (line == 0 ? origin.Column : 0)),
            blocks[index].End - 1
        );
        var span = new TextSpan(source, start, Math.Min(start + fault.Location.SourceSpan.Length, blocks[index].End));
        return new(
            Code.ScriptError,
            span,
            $"{fault.GetMessage(System.Globalization.CultureInfo.InvariantCulture)} ({fault.Id})"
        );
    }

    private static IEnumerable<ScriptMethod> Describe(IMethodSymbol method)
    {
        string Name(ITypeSymbol type)
        {
            var full = type.ToDisplayString();
            return type switch
            {
                INamedTypeSymbol { IsTupleType: true } tuple =>
                    $"({string.Join(", ", tuple.TupleElements.Select(element => Name(element.Type)))})",
                IArrayTypeSymbol { ElementType.IsTupleType: true, Rank: 1 } array => $"{Name(array.ElementType)}[]",
                _ => full is "GumbelDsl.Estimators.Sample" or "GumbelDsl.Estimators.StudyModel" or "System.Random"
                    ? type.Name
                    : full,
            };
        }
        var parameters = method
            .Parameters.Select(parameter =>
                (parameter.Name, (parameter.RefKind == RefKind.None ? "" : "ref ") + Name(parameter.Type))
            )
            .ToArray();
        var (block, line, _) = Place(method.Locations[0]) ?? default;
        var required = method.Parameters.Count(parameter => !parameter.IsOptional);
        return Enumerable
            .Range(required, parameters.Length - required + 1)
            .Select(count => new ScriptMethod(
                method.Name,
                method.IsGenericMethod ? "generic" : Name(method.ReturnType),
                parameters[..count],
                block,
                line + 1
            ));
    }

    private static string Adapters(ScriptMethod method, int index)
    {
        string Call(Func<string, int, string> argument) =>
            $"@{method.Name}("
            + $"{string.Join(", ", method.Parameters.Select((parameter, i) => argument(parameter.Type, i)))})";
        var numeric =
            Call((type, i) => type == "bool" ? Invariant($"a[{i}] != 0") : Invariant($"({type})a[{i}]"))
            + (method.Returns == "bool" ? " ? 1 : 0" : "");
        var boxed = Call(
            (type, i) =>
                "("
                + type switch
                {
                    "Sample" or "StudyModel" => $"global::GumbelDsl.Estimators.{type}",
                    "Random" => "global::System.Random",
                    _ => type,
                }
                + Invariant($")a[{i}]")
        );
        return (
                method.IsNumeric
                    ? $"public double {CompiledScript.NumericAdapter(index)}(ReadOnlySpan<double> a) => {numeric};"
                    : ""
            )
            + (method.IsCallable ? $"public object {CompiledScript.BoxedAdapter(index)}(object[] a) => {boxed};" : "");
    }
}
