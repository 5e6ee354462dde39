using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Stm.Coyote;

/// <summary>Removes the invalid IL that Coyote 1.7.11 writes for code such as <c>=&gt; writer.WriteAsync(item)</c>.</summary>
/// <remarks>
/// After a call that returns a <see cref="ValueTask"/> from a plain assembly, Coyote inserts a check that takes the task
/// by reference. Unless the next instruction stores the task, it passes the value instead, and the method cannot be run.
/// </remarks>
internal static class ValueTaskRepair
{
    public static void Apply(string path, string referencesFolder)
    {
        using var resolver = new DefaultAssemblyResolver();
        resolver.AddSearchDirectory(referencesFolder);
        var symbolsPath = Path.ChangeExtension(path, ".pdb");
        using var symbols = File.Exists(symbolsPath) ? new MemoryStream(File.ReadAllBytes(symbolsPath)) : null;
        using var module = ModuleDefinition.ReadModule(
            path, new() { InMemory = true, AssemblyResolver = resolver, ReadSymbols = symbols is not null, SymbolStream = symbols });
        if (!module.GetMemberReferences().Any(IsTheCheck))
        {
            return;
        }

        var instructions = module.GetTypes().SelectMany(type => type.Methods).Where(method => method.HasBody).SelectMany(method => method.Body.Instructions);
        foreach (var call in instructions.Where(instruction => IsTheCheck(instruction.Operand) && instruction.Next.OpCode != OpCodes.Ldobj))
        {
            // The instruction before it loads the check's other argument.
            (call.Previous.OpCode, call.Previous.Operand) = (OpCodes.Nop, null);
            (call.OpCode, call.Operand) = (OpCodes.Nop, null);
        }

        module.Write(path, new() { WriteSymbols = symbols is not null });
    }

    private static bool IsTheCheck(object? operand) => operand is MethodReference { Name: "ThrowIfReturnedValueTaskNotControlled" };
}
