using Mono.Cecil;
using Mono.Cecil.Cil;

namespace Stm.Coyote;

/// <summary>The pass that follows Coyote's.</summary>
internal static class Repairs
{
    public static void Apply(ModuleDefinition module)
    {
        foreach (var method in module.GetTypes().SelectMany(type => type.Methods))
        {
            if (Preparation.IsAccessor(method))
            {
                method.IsInternalCall = false;
            }
            else if (method.HasBody)
            {
                foreach (var call in method.Body.Instructions.Where(instruction => IsInvalidCheck(instruction) || IsCallLog(instruction)))
                {
                    // The instruction before it loads a name.
                    call.Previous.Become(OpCodes.Nop);
                    call.Become(OpCodes.Nop);
                }
            }
        }
    }

    // After a call that returns a ValueTask from a plain assembly, Coyote 1.7.11 inserts a check that takes the task by
    // reference. Unless the next instruction stores the task, it passes the value instead, and the method cannot be run.
    private static bool IsInvalidCheck(Instruction instruction) =>
        instruction.Operand is MethodReference { Name: "ThrowIfReturnedValueTaskNotControlled" } && instruction.Next.OpCode != OpCodes.Ldobj;

    // Coyote logs every method that is entered, under a lock, for an analysis that we turn off.
    private static bool IsCallLog(Instruction instruction) =>
        instruction.Operand is MethodReference { Name: "RegisterCallSite", DeclaringType.Namespace: "Microsoft.Coyote.Runtime" };
}
