using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Stm.Coyote;

/// <summary>Edits of a method body that keep its branches, handlers and line numbers right. The body's macros must be expanded.</summary>
internal static class Splicing
{
    public static void Become(this Instruction instruction, OpCode code, object? operand = null) => (instruction.OpCode, instruction.Operand) = (code, operand);

    /// <summary>Has <paramref name="added"/> run before the instruction and its prefixes, also when they are jumped to. Returns the instruction.</summary>
    public static Instruction AddBefore(this MethodBody body, Instruction instruction, Instruction[] added)
    {
        var first = instruction;
        while (first.Previous?.OpCode.OpCodeType == OpCodeType.Prefix)
        {
            first = first.Previous;
        }

        var moved = Instruction.Create(OpCodes.Nop);
        moved.Become(first.OpCode, first.Operand);
        first.Become(OpCodes.Nop);
        body.AddAfter(first, [.. added, moved]);
        return first == instruction ? moved : instruction;
    }

    public static void AddAfter(this MethodBody body, Instruction instruction, Instruction[] added) =>
        body.AddAt(body.Instructions.IndexOf(instruction) + 1, added);

    public static void AddAt(this MethodBody body, int index, IEnumerable<Instruction> added)
    {
        foreach (var instruction in added)
        {
            body.Instructions.Insert(index++, instruction);
        }
    }

    public static VariableDefinition AddLocal(this MethodBody body, TypeReference type)
    {
        body.InitLocals = true;
        body.Variables.Add(new(type));
        return body.Variables[^1];
    }

    /// <summary>Makes the body <c>start; try { body } finally { cleanup } returning; return result;</c></summary>
    public static void Surround(this MethodBody body, Instruction[] start, Instruction[] cleanup, Instruction[] returning, VariableDefinition? result)
    {
        var (first, end) = (body.Instructions[0], Instruction.Create(OpCodes.Nop));
        foreach (var exit in body.Instructions.Where(instruction => instruction.OpCode == OpCodes.Ret).ToArray())
        {
            exit.Become(result is null ? OpCodes.Nop : OpCodes.Stloc, result);
            body.AddAfter(exit, [Instruction.Create(OpCodes.Leave, end)]);
        }

        foreach (var handler in body.ExceptionHandlers)
        {
            handler.HandlerEnd ??= cleanup[0];
        }

        body.AddAt(0, start);
        body.AddAt(body.Instructions.Count, [.. cleanup, Instruction.Create(OpCodes.Endfinally), end, .. returning]);
        body.Instructions.Add(result is null ? Instruction.Create(OpCodes.Nop) : Instruction.Create(OpCodes.Ldloc, result));
        body.Instructions.Add(Instruction.Create(OpCodes.Ret));
        body.ExceptionHandlers.Add(new(ExceptionHandlerType.Finally) { TryStart = first, TryEnd = cleanup[0], HandlerStart = cleanup[0], HandlerEnd = end });
    }
}
